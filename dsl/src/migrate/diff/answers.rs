//! What an author says where a difference can mean several things, and the questions that are still open.

use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::schema::change::Valid;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Choice {
    Rename,
    Drop,
    Fill,
    Relabel,
    Convert,
    Exact,
}

/// The options of `dsl migrate new`. We never take their names apart, since a name may hold a dot. We look for the whole of it.
#[derive(Debug, Default)]
pub(crate) struct Answers(Vec<(Choice, String, AtomicBool)>);

#[derive(Debug)]
pub(crate) struct Question {
    pub(crate) text: String,
    /// Each would answer it. One that ends in `=` needs a value.
    pub(crate) options: Vec<String>,
}

/// Why no migration was written.
#[derive(Debug)]
pub(crate) enum Refusal {
    Questions(Vec<Question>),
    Invalid(String),
}

impl Choice {
    const NAMED: [(Self, &str); 6] = [
        (Self::Rename, "--rename"),
        (Self::Drop, "--drop"),
        (Self::Fill, "--fill"),
        (Self::Relabel, "--relabel"),
        (Self::Convert, "--convert"),
        (Self::Exact, "--exact"),
    ];

    /// The option with its value, as a user would type it.
    pub(crate) fn with(self, value: impl fmt::Display) -> String {
        let name = Self::NAMED
            .iter()
            .find(|(choice, _)| *choice == self)
            .map_or("", |(_, name)| name);
        format!("{name} {value}")
    }
}

impl Answers {
    /// Takes an option as [`Choice::with`] writes it.
    pub(crate) fn add(&mut self, option: &str) -> Valid {
        let (name, value) = option.split_once(' ').unwrap_or_default();
        let (choice, _) = Choice::NAMED
            .iter()
            .find(|(_, known)| *known == name)
            .ok_or_else(|| format!("`{option}` is no option"))?;
        self.0
            .push((*choice, value.to_owned(), AtomicBool::new(false)));
        Ok(())
    }

    fn find<'a>(
        &'a self,
        choice: Choice,
        read: impl Fn(&'a str) -> Option<&'a str>,
    ) -> Option<&'a str> {
        let mut given = self.0.iter().filter(|(given, ..)| *given == choice);
        given.find_map(|(_, value, is_used)| {
            read(value).inspect(|_| is_used.store(true, Ordering::Relaxed))
        })
    }

    pub(crate) fn has(&self, choice: Choice, key: &str) -> bool {
        self.find(choice, |value| (value == key).then_some(value))
            .is_some()
    }

    /// What follows `key=`.
    pub(crate) fn value(&self, choice: Choice, key: &str) -> Option<&str> {
        self.find(choice, |value| value.strip_prefix(key)?.strip_prefix('='))
    }

    /// An option that nothing has looked for. Most likely it has a typing mistake.
    pub(super) fn unused(&self) -> Option<String> {
        let unused = self
            .0
            .iter()
            .find(|(.., is_used)| !is_used.load(Ordering::Relaxed));
        unused.map(|(choice, value, _)| choice.with(value))
    }
}

impl From<String> for Refusal {
    fn from(reason: String) -> Self {
        Self::Invalid(reason)
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let questions = match self {
            Self::Invalid(reason) => return f.write_str(reason),
            Self::Questions(questions) => questions,
        };
        f.write_str("nothing was written. Give one of the options for each of these:")?;
        for Question { text, options } in questions {
            write!(f, "\n{text}")?;
            options.iter().try_for_each(|option| {
                write!(
                    f,
                    "\n  {option}{}",
                    if option.ends_with('=') { "VALUE" } else { "" }
                )
            })?;
        }
        Ok(())
    }
}
