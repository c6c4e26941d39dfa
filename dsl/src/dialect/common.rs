//! The form of each function that most engines share.

use super::template::{Precedence, Template, atom, comparison, not, product, sum};
use crate::plan::Func::{self, *};
use crate::types::Type;

#[inline]
pub(super) fn function(func: Func, argument: Type, result: Type) -> Option<Template> {
    Some(match func {
        Eq => comparison("{0=} = {1=}"),
        Ne => comparison("{0=} <> {1=}"),
        Lt => comparison("{0=} < {1=}"),
        Le => comparison("{0=} <= {1=}"),
        Gt => comparison("{0=} > {1=}"),
        Ge => comparison("{0=} >= {1=}"),
        Between => comparison("{0=} BETWEEN {1=} AND {2=}"),
        IsNull => comparison("{0=} IS NULL"),
        IsNotNull => comparison("{0=} IS NOT NULL"),
        IsDistinct => comparison("{0=} IS DISTINCT FROM {1=}"),
        IsNotDistinct => comparison("{0=} IS NOT DISTINCT FROM {1=}"),
        Not => not("NOT {0~}"),
        Add => sum("{0=} + {1*}"),
        Sub => sum("{0=} - {1*}"),
        Mul => product("{0*} * {1-}"),
        Div => product("{0*} / {1-}"),
        Rem => product("{0*} % {1-}"),
        Neg => Template {
            text: "-{0!}",
            precedence: Precedence::Negation,
        },
        Abs => atom("ABS({0})"),
        Round => atom("ROUND({0})"),
        RoundTo => atom("ROUND({0}, {1})"),
        Floor => atom("FLOOR({0})"),
        Ceil => atom("CEIL({0})"),
        Like => comparison("{0=} LIKE {1=}"),
        ILike => comparison("{0=} ILIKE {1c}"),
        Contains => comparison("STRPOS({0}, {1}) > 0"),
        StartsWith => atom("STARTS_WITH({0}, {1})"),
        EndsWith => comparison("RIGHT({0}, CHAR_LENGTH({1})) = {1=}"),
        Concat => sum("{0=} || {1*}"),
        Lower => atom("LOWER({0})"),
        Upper => atom("UPPER({0})"),
        Trim => atom("TRIM({0})"),
        Length => atom("CHAR_LENGTH({0})"),
        Replace => atom("REPLACE({0}, {1}, {2})"),
        Substring => atom("SUBSTR({0}, {1}, {2})"),
        Year => atom("EXTRACT(YEAR FROM {0})"),
        Month => atom("EXTRACT(MONTH FROM {0})"),
        Day => atom("EXTRACT(DAY FROM {0})"),
        Hour => atom("EXTRACT(HOUR FROM {0})"),
        Minute => atom("EXTRACT(MINUTE FROM {0})"),
        Coalesce => atom("COALESCE({0}, {1})"),
        NullIf => atom("NULLIF({0}, {1})"),
        Cast if (argument, result) == (Type::Bool, Type::Text) => {
            atom("CASE WHEN {0} THEN 'true' WHEN NOT {0~} THEN 'false' END")
        }
        Cast => atom("CAST({0} AS {t})"),
        Presence => atom("CASE WHEN {0=} IS NOT NULL THEN 1 END"),
        RowCount => atom("{0!}"),
        CountAll => atom("COUNT(*){w}"),
        Count => atom("COUNT({0}){w}"),
        CountDistinct => atom("COUNT(DISTINCT {0})"),
        Sum => atom("SUM({0}){w}"),
        Avg => atom("AVG({0}){w}"),
        Min => atom("MIN({0}){w}"),
        Max => atom("MAX({0}){w}"),
        StringAgg | SortedStringAgg => atom("STRING_AGG({0}, {1}{o}){w}"),
        StringAggDistinct => atom("STRING_AGG(DISTINCT {0}, {1} ORDER BY {0})"),
        RowNumber => atom("ROW_NUMBER(){w}"),
        Rank => atom("RANK(){w}"),
        DenseRank => atom("DENSE_RANK(){w}"),
        Ntile => atom("NTILE({0}){w}"),
        Lag => atom("LAG({0}, {1}){w}"),
        Lead => atom("LEAD({0}, {1}){w}"),
        StartOfMonth | AddSeconds | AddDays | AddMonths | DaysSince | SecondsSince | Widen
        | Exact | DropNoise | AsScalar | NullSafeKey => return None,
    })
}
