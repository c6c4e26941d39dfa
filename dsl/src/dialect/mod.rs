//! What differs between engines: how each spells things, what it can do, and which bugs it has.
//!
//! How each spells a function is in that function's definition, in `plan::function`.

mod bugs;
mod capabilities;
mod engines;
mod spelling;
mod values;

pub(crate) use bugs::Bug;
pub(crate) use capabilities::{
    Booleans, Capabilities, Correlation, FullJoin, Locks, Rereads, Upsert, Writes,
};
#[cfg(feature = "rust_decimal")]
pub(crate) use engines::sqlite::stored_decimal;
pub(crate) use spelling::{Lists, Spelling, Surroundings, TransactionSql};

use crate::dialect_name::Dialect;
use crate::error::{Error, Result};
use crate::schema::ddl::Ddl;

/// All that the library knows of one engine.
#[derive(Debug)]
pub(crate) struct Engine {
    pub(crate) dialect: Dialect,
    pub(crate) spelling: Spelling,
    pub(crate) can: Capabilities,
    /// Only those seen on this very engine, or read in its source.
    bugs: &'static [Bug],
}

impl Engine {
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

    /// Only `rewrite::workarounds` asks this.
    #[inline]
    pub(crate) fn has(&self, bug: Bug) -> bool {
        self.bugs.contains(&bug)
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
