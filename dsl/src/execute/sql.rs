//! `to_sql`.

use crate::dialect::Engine;
use std::borrow::Cow;
use std::fmt;

use super::inserts::{all_rows, refuse_repeated_keys};
use super::prepared::Bound;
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
    let inputs = Inputs {
        arguments: request.arguments,
        inserted: if let Plan::Write(write) = request.plan {
            all_rows(write).values
        } else {
            &[]
        },
    };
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
        refuse_repeated_keys(write)?;
    }
    let parameters = Parameters {
        scope: request.scope,
        values: (!super::reuses_text(request.arguments, engine)).then_some(request.arguments),
        samples: &[],
    };
    Ok((render(request.plan, target, parameters)?, inputs))
}

/// Renders any statement for an engine, as its own `to_sql` method does. It serves code that is generic over [`Statement`].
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
    let target = Target {
        engine,
        plain_text: false,
    };
    if let Some(sql) = from_template(request, target) {
        return sql;
    }
    let (rendered, inputs) = one_statement(request, target)?;
    let params = if rendered
        .slots
        .iter()
        .all(|slot| matches!(slot, Slot::Value(_)))
    {
        // Most statements have only these, which can be moved.
        rendered
            .slots
            .into_iter()
            .filter_map(|slot| {
                if let Slot::Value(value) = slot {
                    Some(value)
                } else {
                    None
                }
            })
            .collect()
    } else {
        slot::values(&rendered.slots, inputs, engine)
            .map(|value| value.map(Cow::into_owned))
            .collect::<Result<_>>()?
    };
    Ok(Sql {
        params,
        text: rendered.text,
    })
}

/// `None` if the statement's shape has no template, or one that reads the clock.
#[inline]
fn from_template(request: Request<'_>, target: Target) -> Option<Result<Sql>> {
    let mut values = shapes::Values::default();
    let template = shapes::template(request, target, &mut values)?;
    let mut params = Vec::with_capacity(template.slots.len());
    for slot in &template.slots {
        match slot.in_template(|index| values.get(index), target.engine)? {
            Ok(value) => params.push(value.into_owned()),
            Err(error) => return Some(Err(error)),
        }
    }
    Some(Ok(Sql {
        text: template.text.clone(),
        params,
    }))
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
    [R] Returning<R>;
    [] crate::query::own_sql::RawStatement;
    [S: Statement, const N: usize] Bound<'_, S, N>;
}
