//! Splits SQL text that the library did not build into tokens, and quotes names.

use crate::dialect_name::Dialect;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Token<'a> {
    pub(crate) kind: TokenKind,
    pub(crate) text: &'a str,
    /// Its offset in bytes.
    pub(crate) start: usize,
    /// How many brackets are open around it. A bracket is outside itself.
    pub(crate) depth: i32,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum TokenKind {
    /// A keyword, a name without quotes, or a number.
    Word,
    /// A string, or a name in quotes.
    Quoted,
    Sign,
}

impl Token<'_> {
    pub(crate) fn is(&self, keyword: &str) -> bool {
        self.text.eq_ignore_ascii_case(keyword)
    }

    pub(crate) fn is_among(&self, keywords: &[&str]) -> bool {
        keywords.iter().any(|keyword| self.is(keyword))
    }

    pub(crate) fn end(&self) -> usize {
        self.start + self.text.len()
    }

    /// The token as a name, without its quotes.
    pub(crate) fn name(&self) -> String {
        match self
            .text
            .split_at_checked(1)
            .zip(self.text.get(1..self.text.len() - 1))
        {
            Some(((quote, _), inside)) if self.kind == TokenKind::Quoted => {
                inside.replace(&quote.repeat(2), quote)
            }
            _ => self.text.to_owned(),
        }
    }
}

/// A name or a string between these quotes.
pub(crate) fn quoted(text: &str, quote: char) -> String {
    format!(
        "{quote}{}{quote}",
        text.replace(quote, &format!("{quote}{quote}"))
    )
}

fn is_in_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

/// The words that are outside strings, quoted names and comments.
pub(crate) fn words(sql: &str, dialect: Dialect) -> impl Iterator<Item = Token<'_>> {
    tokens(sql, dialect).filter(|token| token.kind == TokenKind::Word)
}

/// It leaves out spaces and comments.
pub(crate) fn tokens(sql: &str, dialect: Dialect) -> impl Iterator<Item = Token<'_>> {
    let is_mysql = matches!(dialect, Dialect::MySql | Dialect::MariaDb | Dialect::Doris);
    let (mut start, mut depth, mut in_code_comment) = (0, 0, false);
    std::iter::from_fn(move || {
        loop {
            let rest = sql.get(start..)?;
            let past = |end: &str, from: usize| {
                let found = rest.get(from..).and_then(|rest| rest.find(end));
                found.map_or(rest.len(), |at| from + at + end.len())
            };
            let word = rest.split(|letter| !is_in_word(letter)).next()?;
            let (kind, length) = match rest.as_bytes() {
                [] => return None,
                [b'E' | b'e', b'\'', ..] if dialect == Dialect::Postgres => (
                    Some(TokenKind::Quoted),
                    1 + quoted_length(rest.get(1..)?, true),
                ),
                _ if !word.is_empty() => (Some(TokenKind::Word), word.len()),
                [quote @ (b'\'' | b'"' | b'`'), ..] => (
                    Some(TokenKind::Quoted),
                    quoted_length(rest, is_mysql && *quote != b'`'),
                ),
                [b'[', ..] if dialect == Dialect::Sqlite => (Some(TokenKind::Quoted), past("]", 1)),
                [b'$', ..]
                    if dialect == Dialect::Postgres
                        && let Some(tag) = dollar_quote(rest) =>
                {
                    (Some(TokenKind::Quoted), past(tag, tag.len()))
                }
                [b'-', b'-', next, ..] if !is_mysql || next.is_ascii_whitespace() => {
                    (None, past("\n", 2))
                }
                [b'#', ..] if is_mysql => (None, past("\n", 1)),
                // The server runs what a comment such as `/*!50000 .. */` holds.
                [b'/', b'*', b'!', ..] | [b'/', b'*', b'M', b'!', ..] if is_mysql => {
                    in_code_comment = true;
                    (
                        None,
                        rest.len()
                            - rest
                                .get(past("!", 2)..)?
                                .trim_start_matches(|digit: char| digit.is_ascii_digit())
                                .len(),
                    )
                }
                [b'*', b'/', ..] if std::mem::take(&mut in_code_comment) => (None, 2),
                [b'/', b'*', ..] => (None, past("*/", 2)),
                [first, ..] => (
                    (!first.is_ascii_whitespace()).then_some(TokenKind::Sign),
                    rest.ceil_char_boundary(1),
                ),
            };
            let text = rest.get(..length)?;
            depth -= i32::from(text == ")");
            let token = kind.map(|kind| Token {
                kind,
                text,
                start,
                depth,
            });
            depth += i32::from(text == "(");
            start += length;
            if token.is_some() {
                return token;
            }
        }
    })
}

/// The length of the string or the name that the text starts with, in which a doubled quote stands for one.
fn quoted_length(text: &str, backslash_escapes: bool) -> usize {
    let mut bytes = text.bytes().enumerate().peekable();
    let quote = bytes.next().map(|(_, quote)| quote);
    while let Some((at, byte)) = bytes.next() {
        if Some(byte) == quote && bytes.next_if(|(_, next)| *next == byte).is_none() {
            return at + 1;
        }
        if byte == b'\\' && backslash_escapes {
            bytes.next();
        }
    }
    text.len()
}

/// The `$$` or `$tag$` that the text starts with.
fn dollar_quote(text: &str) -> Option<&str> {
    let (tag, _) = text.get(1..)?.split_once('$')?;
    let is_tag =
        tag.chars().all(is_in_word) && !tag.starts_with(|first: char| first.is_ascii_digit());
    text.get(..tag.len() + 2).filter(|_| is_tag)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn outermost(sql: &str, dialect: Dialect) -> String {
        let found = words(sql, dialect).filter(|word| word.depth == 0);
        found.map(|word| word.text).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn strings_names_and_comments_hold_no_words() {
        let shared = "a 'b''c' \"d\" /* e */ -- f\n (g (h)) é_1 ' i";
        assert_eq!(outermost(shared, Dialect::Sqlite), "a é_1");
        assert_eq!(outermost(r"a 'b\' c' # d", Dialect::MySql), "a");
        assert_eq!(outermost(r"a 'b\' c", Dialect::Sqlite), "a c");
        assert_eq!(
            outermost("/*!50000 DROP */ /*M!100 a */ 1--b", Dialect::MariaDb),
            "DROP a 1 b"
        );
        assert_eq!(
            outermost(r"$1 $x$ a $$ $x$ E'\' b' c", Dialect::Postgres),
            "1 c"
        );
    }
}
