//! Where in a query an expression can stand.

use crate::types::Sealed;

/// The kind of a value, a parameter or a subquery. It mixes with every other kind.
#[derive(Debug, Clone, Copy)]
pub enum Constant {}

/// The kind of an expression over one row's columns.
#[derive(Debug, Clone, Copy)]
pub enum PerRow {}

/// The kind of an expression that holds an aggregate. It can stand only in `select`.
#[derive(Debug, Clone, Copy)]
pub enum Aggregate {}

/// The kind of an expression that holds a window. It can stand in `select` and `order_by`.
#[derive(Debug, Clone, Copy)]
pub enum Windowed {}

/// An aggregate and a window in one `select`.
#[derive(Debug)]
pub enum AggregateAndWindow {}

/// [`Constant`], [`PerRow`], [`Aggregate`] or [`Windowed`].
pub trait Kind: Sealed + 'static {
    /// The kind of a list with this and a `K`. An operator lets a long list be folded with no bounds.
    #[doc(hidden)]
    type Beside<K: Kind>: Kind;
    #[doc(hidden)]
    type BesideRow: Kind;
    #[doc(hidden)]
    type BesideAggregate: Kind;
    #[doc(hidden)]
    type BesideWindow: Kind;
}

macro_rules! kinds {
    ($($kind:ty: $beside:ty, $row:ty, $aggregate:ty, $window:ty;)*) => {$(
        impl Sealed for $kind {}
        impl Kind for $kind {
            type Beside<K: Kind> = $beside;
            type BesideRow = $row;
            type BesideAggregate = $aggregate;
            type BesideWindow = $window;
        }
    )*};
}
kinds! {
    Constant: K, PerRow, Aggregate, Windowed;
    PerRow: K::BesideRow, PerRow, Aggregate, Windowed;
    Aggregate: K::BesideAggregate, Aggregate, Aggregate, AggregateAndWindow;
    Windowed: K::BesideWindow, Windowed, AggregateAndWindow, Windowed;
    AggregateAndWindow: Self, Self, Self, Self;
}

/// Folds [`Kind::Beside`] over a list of kinds.
macro_rules! beside {
    ($only:ty) => { $only };
    ($first:ty, $($rest:ty),+) => { <$first as $crate::expr::Kind>::Beside<$crate::expr::kind::beside!($($rest),+)> };
}
pub(crate) use beside;

#[diagnostic::on_unimplemented(
    message = "SQL cannot mix an aggregate with a per-row value or a window in one expression; select the aggregate and the column first, and combine them in a later step",
    label = "one side has a value for each group, the other for each row"
)]
pub trait Mix<K> {
    type Out: Kind;
}

macro_rules! mixes {
    ($($left:ty, $right:ty => $out:ty;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl Mix<$right> for $left {
            type Out = $out;
        }
    )*};
}
mixes! {
    Constant, PerRow => PerRow;
    Constant, Aggregate => Aggregate;
    Constant, Windowed => Windowed;
    PerRow, PerRow => PerRow;
    PerRow, Windowed => Windowed;

    Windowed, PerRow => Windowed;
    Windowed, Windowed => Windowed;
}

// The compiler quotes this impl, which is shorter outside the macro.
impl Mix<Aggregate> for Aggregate {
    type Out = Self;
}

#[diagnostic::do_not_recommend]
impl<K: Kind> Mix<Constant> for K {
    type Out = K;
}

macro_rules! rules {
    ($($(#[$diagnostic:meta])* $rule:ident: $($kind:ty),+;)*) => {$(
        $(#[$diagnostic])*
        pub trait $rule {}
        $(
            #[diagnostic::do_not_recommend]
            impl $rule for $kind {}
        )+
    )*};
}
rules! {
    #[diagnostic::on_unimplemented(
        message = "SQL allows no aggregate or window in a filter, a join condition or a write; `select` it first; a `filter` after that step becomes HAVING",
        label = "this holds an aggregate or a window"
    )]
    RowLevel: Constant, PerRow;

    #[diagnostic::on_unimplemented(
        message = "SQL cannot nest an aggregate or a window inside another; `select` the inner one first, and aggregate that column in a later step",
        label = "its argument holds an aggregate or a window"
    )]
    Aggregable: Constant, PerRow;

    #[diagnostic::on_unimplemented(
        message = "an aggregate cannot be a sort key or a window's key; `select` it first, and use that column in a later step",
        label = "this is an aggregate"
    )]
    Sortable: Constant, PerRow, Windowed;

    #[diagnostic::on_unimplemented(
        message = "an aggregate cannot stand beside a window in one `select`; `select` the aggregate first, and apply the window in a later step",
        label = "this holds both"
    )]
    Selectable: Constant, PerRow, Aggregate, Windowed;
}
