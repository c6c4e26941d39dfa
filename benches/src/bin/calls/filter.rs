//! The arguments, which choose the cells to run.

use std::time::Duration;

use crate::engines::Engine;
use crate::libraries::Library;
use crate::race::Condition;
use crate::work::{Call, Group};

pub struct Filter {
    pub engines: Vec<Engine>,
    pub libraries: Vec<Library>,
    /// The least time for one line of a table.
    pub length: Duration,
    groups: Vec<Group>,
    conditions: Vec<Condition>,
    calls: Vec<Call>,
}

/// The words that nothing has taken yet, and the help for those that could have been given.
struct Words {
    left: Vec<String>,
    help: String,
}

impl Words {
    /// Takes out the words that name some of these. If none does, all are chosen.
    fn choose<T: Copy, N: ToString>(&mut self, kind: &str, all: &[T], name: fn(T) -> N) -> Vec<T> {
        let names: Vec<_> = all.iter().map(|item| name(*item).to_string()).collect();
        self.help += &format!("\n  {kind}: {}", names.join(" "));
        let is_named = |name: &str| self.left.iter().any(|word| matches(word, name));
        let chosen: Vec<_> = (all.iter().zip(&names))
            .filter_map(|(item, name)| is_named(name).then_some(*item))
            .collect();
        self.left
            .retain(|word| !names.iter().any(|name| matches(word, name)));
        if chosen.is_empty() {
            all.to_vec()
        } else {
            chosen
        }
    }
}

/// A name without its size stands for every size.
fn matches(word: &str, name: &str) -> bool {
    word == name
        || word == name.trim_end_matches(|letter: char| letter.is_ascii_digit() || letter == '-')
}

impl Filter {
    /// The error is the text of the help.
    pub fn parse(mut left: Vec<String>) -> Result<Self, String> {
        let mut length = Duration::from_millis(900);
        left.retain(|word| {
            let seconds = word
                .strip_suffix('s')
                .and_then(|number| number.parse().ok());
            let given = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
            length = given.unwrap_or(length);
            given.is_none()
        });
        let help =
            "Name any of these to run only those, and a time such as 10s for each line:".into();
        let mut words = Words { left, help };
        let mut filter = Self {
            length,
            engines: words.choose("engines", &Engine::ALL, Engine::name),
            conditions: words.choose("conditions", &Condition::ALL, Condition::name),
            groups: words.choose("groups", &Group::ALL, Group::name),
            calls: words.choose("calls", &Group::ALL.map(Group::calls).concat(), Call::name),
            libraries: words.choose("libraries", &Library::ALL, Library::name),
        };
        if filter.libraries[0] != Library::Database {
            filter.libraries.insert(0, Library::Database);
        }
        words.left.is_empty().then_some(filter).ok_or(words.help)
    }

    /// The tables to print for an engine.
    pub fn tables(&self, engine: Engine) -> Vec<(Condition, Group, Vec<Call>)> {
        let mut tables = Vec::new();
        for &condition in &self.conditions {
            for &group in &self.groups {
                let mut calls = group.calls();
                calls.retain(|call| self.calls.contains(call));
                if self.runs(engine, condition, group) && !calls.is_empty() {
                    tables.push((condition, group, calls));
                }
            }
        }
        tables
    }

    fn runs(&self, engine: Engine, condition: Condition, group: Group) -> bool {
        match (condition, group) {
            (Condition::Far, _) if engine == Engine::Sqlite => false,
            (_, Group::Batch) => engine == Engine::Postgres && condition == Condition::Far,
            (Condition::Alone, _) | (_, Group::Everyday) => true,
            // These would take many minutes, so they run only if their condition is named and the everyday calls are not.
            (_, Group::Bulk) => {
                let is_chosen = |call: &Call| self.calls.contains(call);
                self.conditions.len() < Condition::ALL.len()
                    && !(self.groups.contains(&Group::Everyday)
                        && Group::Everyday.calls().iter().any(is_chosen))
            }
        }
    }
}
