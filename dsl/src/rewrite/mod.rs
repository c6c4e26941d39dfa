//! Turns a query or a write, as it was written, into the statement that one engine can run.
//!
//! Reads and writes go through the same passes: those of [`BEFORE_LOWERING`], then lowering, then those of [`AFTER_LOWERING`].

mod collections;
mod decorrelate;
mod emulate;
mod expansion;
#[cfg(feature = "_driver")]
pub(crate) mod keyset;
mod lower;
mod optimize;
mod written;

use crate::dialect::Engine;
use crate::error::Result;
use crate::plan::Contents;
use crate::plan::inspect::Survey;
use crate::plan::lowered::{Body, Context, Statement};
use crate::plan::write::Plan;
use crate::types::{Scope, SqlValue};
use lower::Lowering;
use written::Written;

pub(crate) use lower::plain_text;

/// What a statement is rendered for.
#[derive(Debug, Clone, Copy)]
pub struct Target {
    pub(crate) engine: &'static Engine,
    /// One of our drivers sends it, so it may hold what that driver needs or adds. The text of `to_sql` does not.
    pub(crate) is_for_driver: bool,
    pub(crate) guard: Guard,
}

/// Whether a write tests that a transaction is open. It must if it is sent before its BEGIN has been answered: should that
/// fail, as it can if it is cancelled, the write would be committed by itself.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Guard {
    None,
    /// Not in an insert with no RETURNING. Adding one would fail on a table that has an INSTEAD rule.
    WherePlaced,
    Always,
}

impl Target {
    pub(crate) fn new(engine: &'static Engine, is_for_driver: bool) -> Self {
        Self {
            engine,
            is_for_driver,
            guard: Guard::None,
        }
    }

    /// Each text result is cast to the engine's own text type, so that the driver never meets an unknown one.
    pub(crate) fn casts_text(self) -> bool {
        self.is_for_driver && self.engine.can.named_types
    }
}

type Pass<Tree> = fn(&mut Tree, &'static Engine) -> Result<()>;

/// Each pass stands after what a statement must hold for it to run.
const BEFORE_LOWERING: [(Contents, Pass<Written>); 5] = [
    (Contents::COLLECTION, collections::arrange),
    (Contents::ROW_EQUALITY, emulate::row_equality::all),
    (Contents::SUBQUERY, decorrelate::all),
    (Contents::FULL_JOIN, emulate::full_join::all),
    (Contents::COLLECTION, decorrelate::collections_again),
];

type LoweredPass = fn(&mut Statement<'_>, &Engine) -> Result<()>;

/// A pass with no contents always runs. The engine's own rules come last, so that nothing undoes them.
const AFTER_LOWERING: [(Option<Contents>, LoweredPass); 5] = [
    (Some(Contents::COLLECTION), collections::refuse_misuse),
    (Some(Contents::OPTIMIZE), optimize::statement),
    (None, emulate::writes::shape),
    (None, expansion::check),
    (None, |statement, engine| engine.apply_rules(statement)),
];

/// `arguments` are those of a prepared statement, if its text is to be for these values alone.
pub(crate) fn statement<'a>(
    plan: Plan<'a>,
    target: Target,
    arguments: Option<(Scope, &[SqlValue])>,
) -> Result<Statement<'a>> {
    let facts = match plan {
        Plan::Query(query) => query.facts,
        Plan::Write(write) => write.facts(),
        Plan::Expr(expr) => expr.facts(),
    };
    facts.check()?;
    let needs_passes = BEFORE_LOWERING
        .iter()
        .any(|(needed, _)| facts.contents.intersects(*needed));
    let mut statement = match plan {
        _ if let Some(sql) = plan.as_written() => Statement {
            body: Body::Raw(sql),
            context: Context::default(),
        },
        // Most queries are not worth a copy.
        Plan::Query(_) if !needs_passes => Lowering::statement(plan, target)?,
        _ => {
            let mut written = Written::of(plan);
            for (_, pass) in BEFORE_LOWERING
                .iter()
                .filter(|(needed, _)| facts.contents.intersects(*needed))
            {
                pass(&mut written, target.engine)?;
            }
            Lowering::statement(written.plan(), target)?
        }
    };
    let context = &mut statement.context;
    context.is_for_driver = target.is_for_driver;
    context.arguments = arguments.map(|(scope, values)| (scope, values.to_vec()));
    if facts.contents.intersects(Contents::ONCE_A_ROW) {
        context.volatile_calls = Survey::of(plan).volatile_calls;
    }
    if target.guard != Guard::None {
        emulate::writes::add_guard(&mut statement, target.guard);
    }
    for (needed, pass) in AFTER_LOWERING {
        if needed.is_none_or(|needed| facts.contents.intersects(needed)) {
            pass(&mut statement, target.engine)?;
        }
    }
    Ok(statement)
}
