//! What a rule is. A rule holds all that the library does about one bug of an engine, or about one family of bugs: the test
//! for the statements that can meet it, and the mend. A rule with no canary handles something that the engine does by design.
//!
//! Each engine lists its rules in its own folder. `docs/architecture.md` shows how to add one.

use std::ops::Range;

use super::{Engine, Version};
use crate::error::Result;
use crate::plan::block::Block;
use crate::plan::lowered::Statement;
use crate::plan::subquery::{Place, Used};
use crate::plan::visit::{ExprMend, SelectMend};
use crate::plan::{Contents, Expr};
use crate::types::Name;

pub(crate) type StatementMend = fn(&mut Statement<'_>) -> Result<()>;
pub(crate) type AdditionTest = fn(Addition<'_>) -> bool;
type NameTest = fn(&Name, &Expr, &[Expr]) -> bool;

/// A rule sets the hooks that it needs, and takes the others from [`Rule::NOTHING`]. They are listed in the order in which they run.
/// Most rules need only `expr` or `select`.
#[derive(Debug)]
pub(crate) struct Rule {
    /// The files in `tests/engine_bugs/<engine>/` that show its bugs, without `.sql`.
    #[cfg_attr(
        not(test),
        expect(dead_code, reason = "a test compares these with the files")
    )]
    pub(super) canaries: &'static [&'static str],
    /// The versions of the server that need it.
    pub(super) versions: Range<Version>,

    /// Changes the engine's description, once. It can say that a faulty feature is missing, so that the library emulates it.
    pub(super) engine: Option<fn(&mut Engine)>,

    /// Whether a subquery, as the user wrote it, must become a join.
    pub(crate) join: Option<fn(Used<'_>, Place) -> bool>,
    /// The same for a correlated subquery, given the SELECT that it would be. There its outer values have the scope `PROBED`.
    pub(crate) join_select: Option<fn(&Block) -> bool>,

    /// Whether a SELECT that computes something must become a subquery in FROM before an expression is added to it.
    pub(crate) new_select: Option<AdditionTest>,
    /// Whether an expression's windows must be selected by themselves, with the rest of it computed from their results.
    pub(crate) windows_first: Option<AdditionTest>,
    /// Whether the arguments and the keys of an expression's windows must be computed in a subquery in FROM.
    pub(crate) window_inputs_first: Option<AdditionTest>,
    /// Whether the values that the aggregate of a `collect()` gathers must be computed in a subquery in FROM.
    pub(crate) collected_first: Option<fn(&Expr) -> bool>,
    /// The same for an array that `unnest` reads.
    pub(crate) unnested_first: Option<fn(&Expr) -> bool>,
    /// Whether a subquery's column must give up a name, given its value and the keys of its GROUP BY. It then gets a number.
    pub(crate) unnamed: Option<NameTest>,

    /// Changes or refuses the lowered statement as a whole, before its parts are mended.
    pub(super) statement: Option<StatementMend>,
    /// Replaces an expression, or notes in the context what the statement needs from its session because of it.
    pub(super) expr: Option<ExprMend>,
    /// The same for a SELECT.
    pub(super) select: Option<SelectMend>,
    /// Use this instead if the commonest SELECT cannot meet the bug, and so need not pay for the test. That one gives the
    /// statement's rows, has only tables in its FROM, and has no GROUP BY and no aggregate.
    pub(super) complex_select: Option<SelectMend>,
    /// The same for the whole statement, after its parts are mended.
    pub(super) finished: Option<StatementMend>,
}

impl Rule {
    /// Every version, and no hook. Used with canaries alone, it records bugs that a function's spelling or the driver avoids.
    pub(super) const NOTHING: Self = Self {
        canaries: &[],
        versions: Version::ALL,
        engine: None,
        join: None,
        join_select: None,
        new_select: None,
        windows_first: None,
        window_inputs_first: None,
        collected_first: None,
        unnested_first: None,
        unnamed: None,
        statement: None,
        expr: None,
        select: None,
        complex_select: None,
        finished: None,
    };
}

/// An expression that lowering is about to add to a SELECT. Its columns stand for that SELECT's outputs.
#[derive(Clone, Copy)]
pub(crate) struct Addition<'a> {
    pub(crate) block: &'a Block,
    pub(crate) value: &'a Expr,
    /// It goes into the ORDER BY.
    pub(crate) is_sort_key: bool,
}

impl Addition<'_> {
    /// Whether a part of the value will have any of these things, once the outputs that it reads are written in its place.
    pub(super) fn has(self, part: &Expr, things: Contents) -> bool {
        part.has(things) || self.block.gives(part, things)
    }
}
