//! What differs between engines: how each spells things, what it can do, and the rules that work around its bugs.
//!
//! Each engine has a folder in `engines/`. How each spells a function is in that function's definition, in `plan::function`.

mod capabilities;
mod engines;
mod rule;
mod rules;
mod spelling;
mod stored;
mod values;
mod version;

pub(crate) use capabilities::{
    Booleans, Capabilities, Correlation, FullJoin, Locks, Rereads, Upsert, Writes,
};
#[cfg(feature = "rust_decimal")]
pub(crate) use engines::sqlite::stored_decimal;
pub(crate) use rule::{Addition, AdditionTest, Rule};
pub(crate) use spelling::{Lists, Spelling, Surroundings, TransactionSql, Variable};
pub(crate) use version::Version;

use std::ops::Range;
use std::sync::LazyLock;

use crate::dialect_name::Dialect;
use crate::error::{Error, Result};
use crate::plan::Settings;
use crate::plan::lowered::Statement;
use crate::plan::visit::Visitor;
use crate::schema::ddl::Ddl;
use rule::StatementMend;

/// An engine as its folder describes it.
struct Definition {
    spelling: Spelling,
    can: Capabilities,
    /// Only for bugs that were seen on this very engine, or read in its source. Hooks of one kind run in this order.
    rules: &'static [Rule],
}

/// All that the library knows of some versions of one engine.
#[derive(Debug)]
pub(crate) struct Engine {
    pub(crate) dialect: Dialect,
    pub(crate) spelling: Spelling,
    pub(crate) can: Capabilities,
    /// A number below [`Engine::count`] that no other engine has.
    pub(crate) number: usize,
    versions: Range<Version>,
    rules: Vec<&'static Rule>,
    // The hooks that every statement passes through are gathered once.
    before: Vec<StatementMend>,
    visitor: Visitor,
    after: Vec<StatementMend>,
}

/// One engine for each dialect that serves all of its versions, and one for each run of versions that need the same rules.
static ENGINES: LazyLock<([Engine; Dialect::ALL.len()], Vec<Engine>)> = LazyLock::new(|| {
    let mut by_version = Vec::new();
    for dialect in Dialect::ALL {
        let rules = engines::definition(dialect).rules.iter();
        let mut ends: Vec<_> = rules
            .flat_map(|rule| [rule.versions.start, rule.versions.end])
            .collect();
        ends.sort();
        ends.dedup();
        for (start, end) in ends
            .iter()
            .zip(ends.iter().skip(1))
            .filter(|_| ends.len() > 2)
        {
            by_version.push(Engine::new(
                dialect,
                *start..*end,
                Dialect::ALL.len() + by_version.len(),
            ));
        }
    }
    let mut dialects = Dialect::ALL;
    dialects.sort_by_key(|dialect| *dialect as usize);
    (
        dialects.map(|dialect| Engine::new(dialect, Version::ALL, dialect as usize)),
        by_version,
    )
});

impl Engine {
    fn new(dialect: Dialect, versions: Range<Version>, number: usize) -> Self {
        let Definition {
            spelling,
            can,
            rules,
        } = engines::definition(dialect);
        let applies =
            |rule: &&Rule| rule.versions.start < versions.end && versions.start < rule.versions.end;
        let rules: Vec<_> = rules.iter().filter(applies).collect();
        let mut engine = Self {
            dialect,
            spelling,
            can,
            number,
            versions,
            before: rules.iter().filter_map(|rule| rule.statement).collect(),
            visitor: Visitor {
                plain_selects: rules.iter().filter_map(|rule| rule.select).collect(),
                selects: rules
                    .iter()
                    .flat_map(|rule| [rule.select, rule.complex_select])
                    .flatten()
                    .collect(),
                exprs: rules.iter().filter_map(|rule| rule.expr).collect(),
            },
            after: rules.iter().filter_map(|rule| rule.finished).collect(),
            rules: rules.clone(),
        };
        rules
            .iter()
            .filter_map(|rule| rule.engine)
            .for_each(|change| change(&mut engine));
        engine
    }

    pub(crate) fn count() -> usize {
        ENGINES.0.len() + ENGINES.1.len()
    }

    /// The engine whose SQL is right on every supported version of a dialect.
    pub(crate) fn of(dialect: Dialect) -> &'static Self {
        ENGINES.0.get(dialect as usize).unwrap_or(&ENGINES.0[0])
    }

    /// The engine of one server, which spends nothing on the bugs of other versions.
    pub(crate) fn of_server(dialect: Dialect, version: Version) -> &'static Self {
        let fits = |engine: &&Self| engine.dialect == dialect && engine.versions.contains(&version);
        ENGINES
            .1
            .iter()
            .find(fits)
            .unwrap_or_else(|| Self::of(dialect))
    }

    /// One hook of each rule that has it.
    pub(crate) fn hooks<H>(&self, hook: fn(&Rule) -> Option<H>) -> impl Iterator<Item = H> {
        self.rules.iter().filter_map(move |rule| hook(rule))
    }

    /// The last pass over a statement. After it, the renderer only prints.
    pub(crate) fn apply_rules(&self, statement: &mut Statement<'_>) -> Result<()> {
        self.before.iter().try_for_each(|mend| mend(statement))?;
        self.visitor.statement(statement);
        self.after.iter().try_for_each(|mend| mend(statement))
    }

    /// The session variables that a statement must run with.
    pub(crate) fn variables_for(
        &self,
        settings: Settings,
    ) -> impl Iterator<Item = &'static Variable> + use<> {
        let variables = self.spelling.variables.iter();
        variables.filter(move |variable| variable.provides.intersects(settings))
    }

    pub(crate) fn writes(&self) -> Result<Writes> {
        self.can.writes.ok_or_else(|| self.unsupported("writes"))
    }

    pub(crate) fn ddl(&self) -> Result<Ddl<'_>> {
        Ok(Ddl {
            dialect: self.dialect,
            quote: self.spelling.quote.into(),
            values: self,
            tables: self
                .spelling
                .tables
                .ok_or_else(|| self.unsupported("`create_table`"))?,
        })
    }

    #[cold]
    pub(crate) fn unsupported(&self, feature: &'static str) -> Error {
        Error::Unsupported {
            feature,
            dialect: self.dialect,
        }
    }

    #[cold]
    pub(crate) fn invalid_value(&self, reason: &'static str) -> Error {
        Error::InvalidValue {
            reason,
            dialect: self.dialect,
        }
    }
}

#[cfg(test)]
#[expect(clippy::unwrap_used, reason = "a test may panic")]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn each_canary_has_a_rule_and_each_rule_has_its_canaries() {
        for dialect in Dialect::ALL {
            let folder = format!(
                "{}/../tests/engine_bugs/{dialect:?}",
                env!("CARGO_MANIFEST_DIR")
            );
            let (parent, name) = folder.rsplit_once('/').unwrap();
            let files = std::fs::read_dir(format!("{parent}/{}", name.to_lowercase())).unwrap();
            let filed: BTreeSet<_> = files
                .map(|file| file.unwrap().file_name().into_string().unwrap())
                .collect();
            let canaries = Engine::of(dialect)
                .rules
                .iter()
                .flat_map(|rule| rule.canaries);
            let listed: BTreeSet<_> = canaries.map(|name| format!("{name}.sql")).collect();
            assert_eq!(
                listed, filed,
                "{dialect}: the rules' canaries, then the files"
            );
        }
    }

    #[test]
    fn a_server_gets_only_the_rules_of_its_version() {
        let has = |version, canary| {
            let rules = &Engine::of_server(Dialect::MySql, version).rules;
            rules.iter().any(|rule| rule.canaries.contains(&canary))
        };
        let versions = [Version(8, 0, 40), Version(8, 4, 2), Version(9, 6, 0)];
        assert_eq!(
            versions.map(|version| has(version, "hashed_except_keeps_old_rows")),
            [false, true, true]
        );
        assert_eq!(
            versions.map(|version| has(version, "json_parser_rounds_floats")),
            [true, true, false]
        );
    }
}
