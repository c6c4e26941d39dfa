//! Reads the text of a CREATE TABLE, for what a catalog shows nowhere else.

use crate::dialect_name::Dialect;
use crate::words::{Token, TokenKind, tokens};

/// One entry of the statement's list: a column, or a constraint of the table.
pub(crate) struct Entry<'a> {
    sql: &'a str,
    /// Those outside any brackets of the entry, and the brackets themselves.
    tokens: Vec<Token<'a>>,
}

pub(crate) fn entries(sql: &str, dialect: Dialect) -> Vec<Entry<'_>> {
    let list = tokens(sql, dialect)
        .skip_while(|token| token.depth == 0)
        .take_while(|token| token.depth > 0);
    let list: Vec<_> = list.filter(|token| token.depth == 1).collect();
    list.split(|token| token.text == ",")
        .map(|tokens| Entry {
            sql,
            tokens: tokens.to_vec(),
        })
        .collect()
}

impl<'a> Entry<'a> {
    /// Whether it defines this column.
    pub(crate) fn is_column(&self, name: &str) -> bool {
        const CONSTRAINTS: [&str; 5] = ["CONSTRAINT", "PRIMARY", "UNIQUE", "CHECK", "FOREIGN"];
        self.tokens
            .first()
            .is_some_and(|first| !first.is_among(&CONSTRAINTS) && first.name() == name)
    }

    pub(crate) fn is_constraint(&self, name: &str) -> bool {
        matches!(self.tokens.as_slice(), [first, second, ..] if first.is("CONSTRAINT") && second.name() == name)
    }

    /// The tokens from a keyword on. The first token is a name, whatever it looks like.
    fn from(&self, keyword: &str) -> Option<&[Token<'a>]> {
        let at = self
            .tokens
            .iter()
            .skip(1)
            .position(|token| token.is(keyword))?;
        self.tokens.get(at + 1..)
    }

    pub(crate) fn has(&self, keyword: &str) -> bool {
        self.from(keyword).is_some()
    }

    /// The name of each of its foreign keys, which is empty if `CONSTRAINT` gives none.
    pub(crate) fn reference_names(&self) -> Vec<String> {
        let is_of_table = self.tokens.iter().take(3).any(|token| token.is("FOREIGN"));
        let starts = self
            .tokens
            .iter()
            .enumerate()
            .filter(|(_, token)| token.is(if is_of_table { "FOREIGN" } else { "REFERENCES" }));
        starts.map(|(at, _)| self.name_before(at)).collect()
    }

    fn name_before(&self, at: usize) -> String {
        match self.tokens.get(at.saturating_sub(2)..at) {
            Some([word, name]) if word.is("CONSTRAINT") => name.name(),
            _ => String::new(),
        }
    }

    /// The name that follows a keyword, as in `COLLATE NOCASE`.
    pub(crate) fn name_after(&self, keyword: &str) -> Option<String> {
        Some(self.from(keyword)?.get(1)?.name())
    }

    /// What follows a keyword, up to the first of some others.
    pub(crate) fn clause(&self, keyword: &str, others: &[&str]) -> Option<&'a str> {
        let [_, rest @ ..] = self.from(keyword)? else {
            return None;
        };
        let clause = rest.split(|token| token.is_among(others)).next()?;
        self.sql.get(clause.first()?.start..clause.last()?.end())
    }

    /// What stands in the brackets after each use of a keyword, with the name that `CONSTRAINT` gives it, or else an empty one.
    pub(crate) fn bracketed(&self, keyword: &str) -> Vec<(String, &'a str)> {
        let at_keyword = |(at, tokens): (usize, &[Token<'a>])| {
            let [word, open, close] = tokens else {
                return None;
            };
            let is_it = word.is(keyword) && open.kind == TokenKind::Sign && open.text == "(";
            Some((
                self.name_before(at),
                self.sql
                    .get(open.end()..close.start)
                    .filter(|_| is_it)?
                    .trim(),
            ))
        };
        self.tokens
            .windows(3)
            .enumerate()
            .filter_map(at_keyword)
            .collect()
    }
}
