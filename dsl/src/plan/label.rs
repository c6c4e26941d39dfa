//! What tells a statement from others in a log: its comment, and the place in the program that built it.

use std::panic::Location;
use std::sync::Arc;

use super::write::Plan;
use super::{Contents, Expr, Query, Source};

pub(crate) type Place = &'static Location<'static>;

#[derive(Debug, Clone, Default)]
pub(crate) struct Label {
    /// A query that the library has made has none.
    pub(crate) place: Option<Place>,
    /// A whole SQL comment, and a space.
    pub(crate) comment: Option<Arc<String>>,
}

impl Label {
    /// With no `*`, the text can neither end its comment nor, on PostgreSQL, begin another. The space keeps MySQL from reading
    /// it as a hint or as SQL to run.
    pub(crate) fn set_comment(&mut self, text: &str) {
        let mut comment = String::from("/* ");
        for letter in text.chars() {
            match letter {
                '*' | '\0'..' ' => comment += &format!("%{:02X}", u32::from(letter)),
                _ => comment.push(letter),
            }
        }
        self.comment = Some(Arc::new(comment + " */ "));
    }
}

impl Query {
    #[track_caller]
    pub(crate) fn built_here(mut self) -> Self {
        self.label.place = Some(Location::caller());
        self
    }

    /// What the query's own label gives, or else the first label inside it. It looks only into the parts that have `wanted`.
    fn find_label<'a, T>(
        &'a self,
        wanted: Contents,
        read: fn(&'a Label) -> Option<T>,
    ) -> Option<T> {
        if !self.facts.contents.contains(wanted) {
            return None;
        }
        let mut found = read(&self.label).or_else(|| match &self.source {
            Source::Cte(cte) => cte
                .queries()
                .find_map(|query| query.find_label(wanted, read)),
            _ => None,
        });
        for step in &self.steps {
            if found.is_some() {
                break;
            }
            found = step
                .right()
                .and_then(|right| right.find_label(wanted, read));
            step.each_expr(|expr| found = found.take().or_else(|| expr.find_label(wanted, read)));
        }
        found
    }
}

impl Expr {
    fn find_label<'a, T>(
        &'a self,
        wanted: Contents,
        read: fn(&'a Label) -> Option<T>,
    ) -> Option<T> {
        let mut found = None;
        self.each_subquery(&mut |used| {
            found = found
                .take()
                .or_else(|| used.query().find_label(wanted, read))
        });
        found
    }
}

impl<'a> Plan<'a> {
    /// A query keeps its comment when it becomes a part of another, as in `count()`.
    #[inline]
    pub(crate) fn comment(self) -> Option<&'a str> {
        match self {
            Self::Write(write) => write.label.comment.as_deref().map(String::as_str),
            _ if !self.has(Contents::COMMENT) => None,
            _ => self.find_label(Contents::COMMENT, |label| {
                label.comment.as_deref().map(String::as_str)
            }),
        }
    }

    pub(crate) fn place(self) -> Option<Place> {
        self.find_label(Contents::empty(), |label| label.place)
    }

    fn find_label<T>(self, wanted: Contents, read: fn(&'a Label) -> Option<T>) -> Option<T> {
        match self {
            Self::Query(query) => query.find_label(wanted, read),
            Self::Write(write) => read(&write.label),
            Self::Expr(expr) => expr.find_label(wanted, read),
        }
    }
}
