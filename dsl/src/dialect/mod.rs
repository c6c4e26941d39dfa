//! What differs between engines: how each spells things, what it can do, and which bugs it has.
//!
//! How each spells a function is in that function's definition, in `plan::function`.

mod bugs;
mod capabilities;
mod engines;
mod json_numbers;
mod spelling;
mod stored;
mod values;
mod version;

pub(crate) use bugs::Bug;
pub(crate) use capabilities::{
    Booleans, Capabilities, Correlation, FullJoin, Locks, Rereads, Upsert, Writes,
};
#[cfg(feature = "rust_decimal")]
pub(crate) use engines::sqlite::stored_decimal;
pub(crate) use spelling::{Lists, Spelling, Surroundings, TransactionSql, Variable};
pub(crate) use version::Version;

use std::ops::Range;

use crate::dialect_name::Dialect;
use crate::error::{Error, Result};
use crate::plan::Settings;
use crate::schema::ddl::Ddl;

/// All that the library knows of one engine.
#[derive(Debug)]
pub(crate) struct Engine {
    pub(crate) dialect: Dialect,
    pub(crate) spelling: Spelling,
    pub(crate) can: Capabilities,
    /// Only those seen on this very engine, or read in its source.
    bugs: &'static [Bug],
    /// The versions that have a bug, for each bug that not all of them have.
    bug_versions: &'static [(Bug, Range<Version>)],
    /// The versions of the server that this stands for.
    versions: Range<Version>,
}

impl Engine {
    /// How many there are. A dialect whose bugs differ between versions has one more for each run of versions.
    pub(crate) const COUNT: usize = Dialect::ALL.len() + engines::BY_VERSION.len();

    /// The engine whose SQL is right on every supported version of a dialect.
    #[inline]
    pub(crate) fn of(dialect: Dialect) -> &'static Self {
        match dialect {
            Dialect::Postgres => &engines::postgres::ENGINE,
            Dialect::MySql => &engines::mysql::ENGINE,
            Dialect::MariaDb => &engines::mariadb::ENGINE,
            Dialect::Sqlite => &engines::sqlite::ENGINE,
            Dialect::Doris => &engines::doris::ENGINE,
            Dialect::DataFusion => &engines::datafusion::ENGINE,
        }
    }

    /// The engine of one server, which spends nothing on the bugs of other versions.
    pub(crate) fn of_server(dialect: Dialect, version: Version) -> &'static Self {
        let fits = |engine: &&Self| engine.dialect == dialect && engine.versions.contains(&version);
        engines::BY_VERSION
            .iter()
            .copied()
            .find(fits)
            .unwrap_or_else(|| Self::of(dialect))
    }

    /// A number below [`COUNT`](Self::COUNT) that no other engine has.
    #[inline]
    pub(crate) fn number(&self) -> usize {
        let place = engines::BY_VERSION
            .iter()
            .position(|other| std::ptr::eq(*other, self));
        place.map_or(self.dialect as usize, |at| Dialect::ALL.len() + at)
    }

    /// The session variables that a statement must run with.
    pub(crate) fn variables_for(
        &self,
        settings: Settings,
    ) -> impl Iterator<Item = &'static Variable> + use<> {
        let variables = self.spelling.variables.iter();
        variables.filter(move |variable| variable.provides.intersects(settings))
    }

    /// Only this module and `rewrite::workarounds` ask this.
    #[inline]
    pub(crate) fn has(&self, bug: Bug) -> bool {
        let own = &self.versions;
        let is_of_others = |(listed, versions): &(Bug, Range<Version>)| {
            *listed == bug && (versions.end <= own.start || own.end <= versions.start)
        };
        self.bugs.contains(&bug) && !self.bug_versions.iter().any(is_of_others)
    }

    pub(crate) fn ddl(&self) -> Result<Ddl> {
        Ok(Ddl {
            dialect: self.dialect,
            quote: self.spelling.quote.into(),
            has_named_types: self.can.named_types,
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
