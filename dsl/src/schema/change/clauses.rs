//! Takes a column's definition apart, so that one clause can change while the others stay as the engine has them.

use std::fmt;

use crate::dialect_name::Dialect;
use crate::words::{Token, TokenKind, tokens};

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct ColumnSql {
    /// As it was written, with its quotes.
    pub(crate) name: String,
    pub(crate) ty: String,
    pub(crate) clauses: Vec<Clause>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Clause {
    pub(crate) kind: ClauseKind,
    pub(crate) sql: String,
}

/// In an order that every engine takes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum ClauseKind {
    Compression,
    /// A collation or a character set.
    Collation,
    Computed,
    /// NULL or NOT NULL.
    Null,
    Default,
    /// An identity, or AUTO_INCREMENT.
    Counter,
    Primary,
    Unique,
    Other,
    Check,
    Reference,
}

impl ColumnSql {
    pub(crate) fn parse(sql: &str, dialect: Dialect) -> Self {
        let all: Vec<_> = tokens(sql, dialect)
            .filter(|token| token.depth == 0)
            .collect();
        let text = |tokens: Option<&[Token<'_>]>| {
            let (first, last) = (tokens?.first()?, tokens?.last()?);
            sql.get(first.start..last.end()).map(str::to_owned)
        };
        let mut starts: Vec<(usize, ClauseKind)> = Vec::new();
        for at in 1..all.len() {
            if let Some(kind) = starts_clause(&all, at, starts.last().map(|(_, kind)| *kind)) {
                let is_named = at > 2 && all.get(at - 2).is_some_and(|word| word.is("CONSTRAINT"));
                starts.push((if is_named { at - 2 } else { at }, kind));
            }
        }
        let ends = starts.iter().map(|(at, _)| *at).chain([all.len()]);
        let clause = |((start, kind), end): (&(usize, ClauseKind), usize)| {
            Some(Clause {
                kind: *kind,
                sql: text(all.get(*start..end))?,
            })
        };
        Self {
            name: text(all.get(..1)).unwrap_or_default(),
            ty: text(all.get(1..starts.first().map_or(all.len(), |(at, _)| *at)))
                .unwrap_or_default(),
            clauses: starts.iter().zip(ends.skip(1)).filter_map(clause).collect(),
        }
    }

    pub(crate) fn all(&self, kind: ClauseKind) -> Vec<&str> {
        let clauses = self.clauses.iter().filter(|clause| clause.kind == kind);
        clauses.map(|clause| clause.sql.as_str()).collect()
    }

    /// The SQL after DEFAULT.
    pub(crate) fn default(&self) -> Option<&str> {
        let clause = *self.all(ClauseKind::Default).first()?;
        Some(clause.get("DEFAULT".len()..)?.trim_start())
    }

    pub(crate) fn remove(&mut self, kind: ClauseKind) {
        self.clauses.retain(|clause| clause.kind != kind);
    }

    /// Replaces its clauses of one kind.
    pub(crate) fn set(&mut self, kind: ClauseKind, clauses: &[&str]) {
        self.remove(kind);
        self.clauses.extend(clauses.iter().map(|sql| Clause {
            kind,
            sql: (*sql).to_owned(),
        }));
    }

    /// Makes this live definition differ as `new` does from `old`. Those two are what a struct declares.
    pub(crate) fn follow(&mut self, old: &Self, new: &Self, dialect: Dialect) {
        use ClauseKind::*;
        if old.ty != new.ty {
            self.ty.clone_from(&new.ty);
        }
        for kind in [Collation, Null, Default, Counter] {
            if old.all(kind) != new.all(kind) {
                self.set(kind, &new.all(kind));
            }
        }
        if old.all(Check) != new.all(Check) {
            let is_ours = |clause: &Clause| {
                old.all(Check)
                    .iter()
                    .any(|ours| essence(ours, dialect) == essence(&clause.sql, dialect))
            };
            self.clauses.retain(|clause| !is_ours(clause));
            self.clauses.extend(
                new.clauses
                    .iter()
                    .filter(|clause| clause.kind == Check)
                    .cloned(),
            );
        }
    }
}

fn starts_clause(all: &[Token<'_>], at: usize, current: Option<ClauseKind>) -> Option<ClauseKind> {
    use ClauseKind::*;
    let is = |at: usize, words: &[&str]| all.get(at).is_some_and(|token| token.is_among(words));
    let word = all.get(at).filter(|token| token.kind == TokenKind::Word)?;
    // After one of these, a keyword is a value, a name or the rest of a phrase.
    if is(
        at - 1,
        &[
            "CONSTRAINT",
            "COLLATE",
            "REFERENCES",
            "NOT",
            "SET",
            "BY",
            "DEFAULT",
        ],
    ) && at > 1
    {
        return None;
    }
    Some(match word.text.to_ascii_uppercase().as_str() {
        "COMPRESSED" => Compression,
        "COLLATE" | "CHARSET" => Collation,
        "CHARACTER" if is(at + 1, &["SET"]) => Collation,
        "GENERATED" if (at..at + 5).any(|at| is(at, &["IDENTITY"])) => Counter,
        "GENERATED" => Computed,
        "AS" if !matches!(current, Some(Computed | Counter)) => Computed,
        "NULL" => Null,
        "NOT" if is(at + 1, &["NULL"]) => Null,
        "DEFAULT" => Default,
        "AUTO_INCREMENT" => Counter,
        "PRIMARY" => Primary,
        "UNIQUE" => Unique,
        "CHECK" => Check,
        "REFERENCES" => Reference,
        "ON" if is(at + 1, &["UPDATE"]) && current != Some(Reference) => Other,
        "COMMENT" | "INVISIBLE" | "SRID" | "COLUMN_FORMAT" | "STORAGE" | "ENGINE_ATTRIBUTE" => {
            Other
        }
        "WITH" | "WITHOUT" if is(at + 1, &["SYSTEM"]) => Other,
        _ => return None,
    })
}

impl fmt::Display for ColumnSql {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut clauses: Vec<_> = self.clauses.iter().collect();
        clauses.sort_by_key(|clause| clause.kind);
        write!(f, "{} {}", self.name, self.ty)?;
        clauses
            .iter()
            .try_for_each(|clause| write!(f, " {}", clause.sql))
    }
}

/// The entries of a CREATE TABLE as they were written, with their comments, and what follows the list.
pub(crate) fn split_list(sql: &str, dialect: Dialect) -> Option<(Vec<&str>, &str)> {
    let mut signs = tokens(sql, dialect).filter(|token| token.kind == TokenKind::Sign);
    let (mut start, mut entries) = (signs.find(|sign| sign.text == "(")?.end(), Vec::new());
    for sign in signs.filter(|sign| (sign.text, sign.depth) == (",", 1) || sign.depth == 0) {
        entries.push(sql.get(start..sign.start)?);
        start = sign.end();
        if sign.depth == 0 {
            return Some((entries, sql.get(start..)?));
        }
    }
    None
}

/// The column that an entry of a CREATE TABLE defines, if it is no constraint.
pub(crate) fn defined_column(entry: &str, dialect: Dialect) -> Option<String> {
    let first = tokens(entry, dialect).next()?;
    let is_key = dialect != Dialect::Sqlite && first.kind == TokenKind::Word;
    (!is_key && !first.is_among(&["CONSTRAINT", "PRIMARY", "UNIQUE", "CHECK", "FOREIGN"]))
        .then(|| first.name())
}

/// A condition without the quotes, the case, the brackets and the casts that an engine adds or drops.
pub(crate) fn essence(sql: &str, dialect: Dialect) -> Vec<String> {
    let mut found = Vec::new();
    for token in tokens(sql, dialect)
        .filter(|token| !matches!(token.text, "(" | ")") && !token.is("_utf8mb4"))
    {
        match found.as_slice() {
            [.., a, b] if a == ":" && b == ":" => found.truncate(found.len() - 2),
            _ => found.push(token.name().to_lowercase()),
        }
    }
    found
}

/// Whether some SQL has this name, in quotes or not. A string is no name.
pub(crate) fn mentions(sql: &str, name: &str, dialect: Dialect) -> bool {
    let mut names = tokens(sql, dialect).filter(|token| !token.text.ends_with('\''));
    names.any(|token| token.name().eq_ignore_ascii_case(name))
}
