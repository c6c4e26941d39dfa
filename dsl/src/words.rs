//! Finds the words of SQL text that the library did not build: those outside strings, quoted names and comments.

use crate::dialect_name::Dialect;

/// A keyword, a name without quotes, or a number.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Word<'a> {
    pub(crate) text: &'a str,
    /// Its offset in bytes.
    pub(crate) start: usize,
    /// How many brackets are open around it.
    pub(crate) depth: i32,
}

impl Word<'_> {
    pub(crate) fn is(&self, keyword: &str) -> bool {
        self.text.eq_ignore_ascii_case(keyword)
    }

    pub(crate) fn is_among(&self, keywords: &[&str]) -> bool {
        keywords.iter().any(|keyword| self.is(keyword))
    }

    pub(crate) fn end(&self) -> usize {
        self.start + self.text.len()
    }
}

fn is_in_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

pub(crate) fn words(sql: &str, dialect: Dialect) -> impl Iterator<Item = Word<'_>> {
    let is_mysql = matches!(dialect, Dialect::MySql | Dialect::MariaDb | Dialect::Doris);
    let (mut start, mut depth) = (0, 0);
    std::iter::from_fn(move || {
        loop {
            let rest = sql.get(start..)?;
            let past = |end: &str, from: usize| {
                let found = rest.get(from..).and_then(|rest| rest.find(end));
                found.map_or(rest.len(), |at| from + at + end.len())
            };
            let word = rest.split(|letter| !is_in_word(letter)).next()?;
            let length = match rest.as_bytes() {
                [] => return None,
                [b'E' | b'e', b'\'', ..] if dialect == Dialect::Postgres => {
                    1 + quoted_length(rest.get(1..)?, true)
                }
                _ if !word.is_empty() => {
                    let word = Word {
                        text: word,
                        start,
                        depth,
                    };
                    start = word.end();
                    return Some(word);
                }
                [quote @ (b'\'' | b'"' | b'`'), ..] => {
                    quoted_length(rest, is_mysql && *quote != b'`')
                }
                [b'-', b'-', next, ..] if !is_mysql || next.is_ascii_whitespace() => past("\n", 2),
                [b'#', ..] if is_mysql => past("\n", 1),
                // The server runs what a comment such as `/*!50000 .. */` holds.
                [b'/', b'*', b'!', ..] | [b'/', b'*', b'M', b'!', ..] if is_mysql => {
                    rest.len()
                        - rest
                            .trim_start_matches(|sign| matches!(sign, '/' | '*' | '!' | '0'..='9'))
                            .trim_start_matches("M!")
                            .trim_start_matches(|digit: char| digit.is_ascii_digit())
                            .len()
                }
                [b'/', b'*', ..] => past("*/", 2),
                [b'$', ..]
                    if dialect == Dialect::Postgres
                        && let Some(tag) = dollar_quote(rest) =>
                {
                    past(tag, tag.len())
                }
                [sign, ..] => {
                    depth += i32::from(*sign == b'(') - i32::from(*sign == b')');
                    rest.ceil_char_boundary(1)
                }
            };
            start += length;
        }
    })
}

/// The length of the string or the name that the text starts with. A doubled quote counts as an end and a new start.
fn quoted_length(text: &str, backslash_escapes: bool) -> usize {
    let mut bytes = text.bytes().enumerate();
    let quote = bytes.next().map(|(_, quote)| quote);
    while let Some((at, byte)) = bytes.next() {
        if Some(byte) == quote {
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
