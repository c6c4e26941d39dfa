//! `to_sql`.

use crate::dialect::Engine;
use std::fmt;

use super::inserts::all_rows;
use super::prepared::Bound;
use super::repeated_keys;
use super::statement::{Request, Statement};
use super::{render, shapes};
use crate::dialect_name::Dialect;
use crate::error::{Error, Result};
use crate::plan::write::Plan;
use crate::query::SelectBuilder;
use crate::query::change::{Delete, HasFilter, Update};
use crate::query::insert::Insert;
use crate::query::returning::Returning;
use crate::render::slot::{self, Inputs, Slot};
use crate::render::{Parameters, Rendered};
use crate::rewrite::Target;
use crate::types::SqlValue;

/// A rendered statement. `Display` shows its text.
#[derive(Debug, Clone, PartialEq)]
pub struct Sql {
    text: String,
    params: Vec<SqlValue>,
}

impl Sql {
    /// The SQL, with a placeholder for each value.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The values, one for each placeholder, in order.
    pub fn params(&self) -> &[SqlValue] {
        &self.params
    }
}

impl fmt::Display for Sql {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// Renders a statement as one text, however many rows it inserts.
#[inline]
pub(super) fn one_statement(
    request: Request<'_>,
    target: Target,
) -> Result<(Rendered, Inputs<'_>)> {
    let engine = target.engine;
    let inserted = request.write().map(|write| all_rows(write).values);
    let inputs = Inputs::new(request.arguments, inserted.unwrap_or_default());
    if let Plan::Write(write) = request.plan {
        if let Some(read) = write.as_read() {
            let (rendered, _) = one_statement(request.for_plan(Plan::Query(&read)), target)?;
            return Ok((rendered, inputs));
        }
        if write.is_empty() {
            return Err(Error::invalid(
                "an insert of no rows, or an update with nothing to set, has no SQL; running it changes 0 rows",
            ));
        }
        repeated_keys::refuse_in_values(write)?;
    }
    let parameters = Parameters {
        scope: request.scope,
        values: (!super::reuses_text(request.arguments, engine)).then_some(request.arguments),
        samples: &[],
        comment: request.comment,
    };
    Ok((render(request.plan, target, parameters)?, inputs))
}

/// Renders any statement for an engine, as its own `to_sql` method does. It serves code that is generic over [`Statement`].
///
/// An executor sends a little more than this text. On PostgreSQL it casts results to types that the driver knows. On MariaDB and
/// MySQL it adds the settings that the statement needs, such as UTC. On SQLite it runs a write in a savepoint, computes decimals
/// exactly, and tests the stored format of the times and UUIDs in a write's filter.
///
/// On SQLite the text may call `STDDEV_SAMP`, `MEDIAN`, `SPLIT_PART`, `REGEXP`, or the functions that convert a field with `sqlite =
/// ..`. An executor adds those to a connection that lacks them, so you need them too if you send the text yourself.
///
#[doc = example!(
    "fn log(statement: &impl dsl::Statement) -> dsl::Result<String> {\n    Ok(dsl::to_sql(statement, Dialect::Sqlite)?.to_string())\n}\n\nlet query = User::delete().filter(|u| u.age.lt(18));\nassert!(log(&query).unwrap().starts_with(\"DELETE\"));",
    r#"DELETE FROM "users""#
)]
pub fn to_sql(statement: &impl Statement, dialect: Dialect) -> Result<Sql> {
    sql_of(statement.request(), dialect)
}

fn sql_of(request: Request<'_>, dialect: Dialect) -> Result<Sql> {
    let engine = Engine::of(dialect);
    let target = Target::new(engine, false);
    let mut values = shapes::Values::default();
    if let Some(template) = shapes::template(request, target, &mut values) {
        return Ok(Sql {
            params: params_of(&template, values.as_inputs(), engine)?,
            text: template.text.clone(),
        });
    }
    let (rendered, inputs) = one_statement(request, target)?;
    let is_value = |slot: &Slot| matches!(slot, Slot::Value(_));
    let params = if rendered.slots.iter().all(is_value) {
        // Most statements have only these, which can be moved.
        let into_value = |slot| match slot {
            Slot::Value(value) => value,
            _ => SqlValue::Null,
        };
        rendered.slots.into_iter().map(into_value).collect()
    } else {
        params_of(&rendered, inputs, engine)?
    };
    Ok(Sql {
        params,
        text: rendered.text,
    })
}

#[inline]
fn params_of(
    rendered: &Rendered,
    inputs: Inputs<'_>,
    engine: &'static Engine,
) -> Result<Vec<SqlValue>> {
    let mut params = Vec::with_capacity(rendered.slots.len());
    for value in slot::values(&rendered.slots, inputs, engine) {
        params.push(value?.into_owned());
    }
    Ok(params)
}

macro_rules! to_sql {
    ($([$($generics:tt)*] $statement:ty $(where $state:ident)?;)+) => {$(
        impl<$($generics)*> $statement {
            /// Renders the statement for an engine. Equal statements give the same bytes, in any process.
            ///
            /// # Errors
            ///
            /// Any problem met while building, a feature that the engine lacks, or a value that it cannot hold.
            pub fn to_sql(&self, dialect: Dialect) -> Result<Sql> $(where $state: HasFilter)? {
                sql_of(self.request(), dialect)
            }
        }
    )+};
}
to_sql! {
    [R] SelectBuilder<R>;
    [T] crate::expr::Expr<T, crate::expr::Constant>;
    [T] Insert<T>;
    [T, State] Update<T, State> where State;
    [T, State] Delete<T, State> where State;
    [T, R] crate::query::joined_update::JoinedUpdate<T, R>;
    [T] crate::query::update_many::UpdateMany<T>;
    [R] Returning<R>;
    [] crate::query::own_sql::RawStatement;
    [S: Statement, const N: usize] Bound<'_, S, N>;
}
