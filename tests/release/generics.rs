//! Code that is generic over the library's traits. A new bound or type parameter would break it.

use std::net::Ipv4Addr;

use dsl::prelude::*;
use dsl::{
    Aggregate, AggregateMethods, Append, Assignment, Assignments, BoxError, Builtin, Case,
    CompareMethods, Condition, Constant, DateMethods, Expression, Fetch, Insert, Insertable, Kind,
    LogicMethods, NumberMethods, Operand, PerRow, Prepared, Run, Selection, SortKeys, Statement,
    TextMethods, TupleMethods, Update, Value, ValueMethods, WindowFunction, Windowed,
};

use crate::engines::Db;
use crate::library::{Author, AuthorColumns, Book, authors, authors_where, load};

on_each_database!(
    over_tables_and_rows,
    over_nullness,
    over_expressions,
    over_statements,
    own_types,
    methods_by_path
);

fn refill<T: Table, I: Insertable<T>>(db: &mut Db, rows: Vec<I>) -> (u64, Vec<T>) {
    let deleted = db.changes(<T as Table>::delete().all_rows());
    let insert: Insert<T> = T::insert::<Vec<I>>(rows);
    db.run(&insert).unwrap();
    (deleted, db.rows(T::query()))
}

fn first<R: Row, K: SortKeys>(
    query: SelectBuilder<R>,
    key: fn(R::Columns) -> K,
) -> SelectBuilder<R> {
    query.order_by::<K>(key).limit(1)
}

fn keep<R: Row, C: Condition<Kind = PerRow>>(
    query: SelectBuilder<R>,
    test: impl FnOnce(R::Columns) -> C,
) -> SelectBuilder<R> {
    query.filter::<C>(test)
}

fn project<R: Row, S: Selection<Kind = PerRow>>(
    query: SelectBuilder<R>,
    items: impl FnOnce(R::Columns) -> S,
) -> SelectBuilder<S::Row> {
    query.select::<S>(items)
}

fn twice<R: Row>(query: SelectBuilder<R>) -> SelectBuilder<R> {
    query.clone().union_all(query)
}

fn beside<L: Append, R: Row>(
    left: SelectBuilder<L>,
    right: SelectBuilder<R>,
) -> SelectBuilder<L::Out<R>> {
    left.cross_join::<R>(right)
}

fn apart<L: Append, R: Row>(
    left: SelectBuilder<L>,
    right: SelectBuilder<R>,
) -> SelectBuilder<L::OuterOut<R::Outer>> {
    left.full_join::<R, bool>(right, |_| false)
}

fn keep_outer<R: Row>(
    query: SelectBuilder<R::Outer>,
    test: fn(R::OuterColumns) -> Predicate,
) -> SelectBuilder<R::Outer> {
    query.filter(test)
}

fn change<T: Table, A: Assignments>(assignments: impl FnOnce(T::Columns) -> A) -> Update<T> {
    T::update().set::<A>(assignments).all_rows()
}

fn over_tables_and_rows(db: &mut Db) {
    load(db);
    let [ann, bob, _] = authors();
    assert_eq!(db.one(first(Author::query(), |a| a.age.desc())), ann);
    let ages = project(keep(Author::query(), |a| a.id.lt(3)), |a| a.age);
    assert_eq!(db.sorted(twice(ages.clone())), [30, 30, 50, 50]);
    assert_eq!(
        db.sorted(beside(ages.clone(), select(lit(true)))),
        [(30, true), (50, true)]
    );
    assert_eq!(
        db.sorted(apart(ages.clone(), select(lit(1)))),
        [(None, Some(1)), (Some(30), None), (Some(50), None)]
    );
    let optional = ages.select(|age| age.nullable());
    assert_eq!(
        db.rows(keep_outer::<i32>(optional, |age| age.gt(40))),
        [Some(50)]
    );
    assert_eq!(db.changes(change::<Author, _>(|a| a.age.to(1))), 3);
    assert_eq!(refill::<Author, _>(db, vec![&bob]), (3, vec![bob]));
}

fn is_young<N: Nullness>(a: AuthorColumns<N>) -> Predicate {
    a.age.lt(40).nullable()
}

fn parts<N: Nullness>(a: AuthorColumns<N>) -> (Column<N::Col<i64>>, Column<N::Col<Option<i64>>>) {
    let AuthorColumns {
        id,
        name,
        age,
        mentor,
    } = a;
    let rebuilt = AuthorColumns::<N> {
        id,
        name,
        age,
        mentor,
    };
    (rebuilt.id, rebuilt.mentor)
}

fn or_else<N: Nullness, T: SqlType>(column: Column<N::Of<T>>, fallback: T) -> Expr<T> {
    column.coalesce(fallback)
}

fn over_nullness(db: &mut Db) {
    load(db);
    assert_eq!(authors_where(db, is_young::<NotNull>), [2, 3]);
    let taught =
        || Author::query().left_join(Author::query(), |(a, mentor)| a.mentor.eq(mentor.id));
    let columns = taught()
        .filter(|(_, mentor)| is_young::<Nullable>(mentor))
        .select(|(a, mentor)| (parts(a), parts(mentor)));
    assert_eq!(db.rows(columns), [((3, Some(2)), (Some(2), Some(1)))]);
    let ages = taught().select(|(a, mentor)| {
        or_else::<NotNull, i32>(a.age, 0) + or_else::<Nullable, i32>(mentor.age, 0)
    });
    assert_eq!(db.sorted(ages), [50, 60, 80]);
}

fn constant<T: Value>(value: T) -> Expr<T, Constant> {
    lit(value)
}

fn plain<T: Value>(column: Column<T>) -> Expr<T> {
    column.into()
}

fn equals<T: SqlType>(column: Column<T>, value: &T) -> Expr<bool> {
    column.eq(value)
}

fn below<T: SqlType, O: Operand<T, Null = NotNull, Kind = Constant>>(
    column: Column<T>,
    bound: O,
) -> Expr<bool, PerRow> {
    column.lt::<O>(bound)
}

fn missing<E: Expression>(value: E) -> Expr<bool, E::Kind> {
    value.is_null()
}

fn as_text<E: Expression>(value: E) -> Expr<<E::Null as Nullness>::Of<String>, E::Kind> {
    value.cast::<String>()
}

fn largest<E: Expression<Kind = PerRow>>(value: E) -> Expr<Option<E::Base>, Aggregate> {
    value.max()
}

fn successor<K: Kind>(value: Expr<i64, K>) -> Expr<i64, K> {
    value + 1_i64
}

fn shout<T: SqlType<Repr = String>>(column: Column<T>) -> Expr<String> {
    column.upper()
}

fn only<V: Value>(query: SelectBuilder<V>) -> Expr<Option<V::Base>, Constant> {
    query.limit(1).scalar()
}

fn assign<V: Value>(column: Column<V>, value: V::Base) -> Assignment {
    column.to(value)
}

/// A column and an expression of any value can each be selected.
fn selections<V: Value, K: Kind>(
    column: Column<V>,
    expression: Expr<V, K>,
) -> (
    impl Selection<Row = V, Kind = PerRow>,
    impl Selection<Row = V, Kind = K>,
) {
    (column, expression)
}

fn over_expressions(db: &mut Db) {
    load(db);
    assert_eq!(
        db.value((constant(1_u8), constant::<Option<i64>>(None))),
        (1, None)
    );
    let ann = || Author::query().filter(|a| equals(a.id, &1));
    let row = ann().select(|a| {
        (
            below(a.age, 60),
            missing(a.mentor),
            as_text(a.age),
            shout(a.name),
            successor(plain(a.id)),
        )
    });
    assert_eq!(db.one(row), (true, true, "50".into(), "ANN".into(), 2));
    assert_eq!(
        db.one(Book::query().select(|b| (largest(b.pages), successor(count())))),
        (Some(300), 5)
    );
    assert_eq!(db.one(only(ann().select(|a| a.age))), Some(50));
    assert_eq!(
        db.one(ann().select(|a| selections(a.id, lit(7_i64)))),
        (1, 7)
    );

    let function: WindowFunction<i64> = row_number();
    let numbered: Expr<i64, Windowed> = successor(function.over(window()));
    let case: Case<i32, NotNull, Constant> = when(false, 1);
    let widened: Expr<i32> = case.otherwise(2).into();
    assert_eq!(db.one(ann().select(|_| (numbered, widened))), (2, 2));
    assert_eq!(db.changes(change::<Author, _>(|a| assign(a.mentor, 9))), 3);
    assert_eq!(authors_where(db, |a| a.mentor.eq(9)), [1, 2, 3]);
}

/// Any statement can be borrowed by another thread.
fn lend<S: Statement>(statement: &S) -> &S {
    std::thread::scope(|scope| scope.spawn(|| statement).join().unwrap())
}

fn write_then_read<W: Run, Q: Fetch<Row = R>, R>(db: &mut Db, write: &W, query: &Q) -> (u64, R) {
    (
        db.run(lend(write)).unwrap(),
        db.fetch_one(lend(query)).unwrap(),
    )
}

fn counter<T: Table, V: SqlType>(
    column: fn(T::Columns) -> Column<V>,
) -> Prepared<(V,), Expr<i64, Constant>> {
    prepare(|value: Param<V>| T::query().filter(|row| column(row).eq(value)).count())
}

fn count_among<T: Table, V: SqlType<Repr = i64>>(
    db: &mut Db,
    column: fn(T::Columns) -> Column<V>,
    values: &[V],
) -> i64 {
    let among =
        prepare(|values: Param<Vec<V>>| T::query().filter(|row| column(row).is_in(values)).count());
    db.one(among.bind(values))
}

fn over_statements(db: &mut Db) {
    load(db);
    assert_eq!(count_among::<Book, i64>(db, |b| b.author_id, &[1, 9]), 3);
    let by_pages = counter::<Book, i32>(|b| b.pages);
    let delete = Book::delete().filter(|b| b.id.eq(13));
    assert_eq!(write_then_read(db, &delete, &by_pages.bind(100)), (1, 1));
}

/// It is not `Clone`, which a column type need not be.
#[derive(Debug, PartialEq)]
struct Address(Ipv4Addr);

impl SqlType for Address {
    type Repr = Vec<u8>;

    fn to_repr(&self) -> Vec<u8> {
        self.0.octets().to_vec()
    }

    fn from_repr(bytes: Vec<u8>) -> Result<Self, BoxError> {
        Ok(Self(<[u8; 4]>::try_from(bytes.as_slice())?.into()))
    }
}

#[derive(Debug, PartialEq)]
struct Checked<T>(T);

impl<T: SqlType> SqlType for Checked<T> {
    type Repr = T::Repr;

    fn to_repr(&self) -> Self::Repr {
        self.0.to_repr()
    }

    fn from_repr(repr: Self::Repr) -> dsl::Result<Self, BoxError> {
        T::from_repr(repr).map(Self)
    }
}

/// It is not `Sync`, which a column type need not be either.
#[derive(Debug, PartialEq)]
struct Counter<T: Copy>(std::cell::Cell<T>);

impl<T: Builtin + Copy> SqlType for Counter<T> {
    type Repr = T;

    fn to_repr(&self) -> T {
        self.0.get()
    }

    fn from_repr(repr: T) -> Result<Self, BoxError> {
        Ok(Self(repr.into()))
    }
}

fn own_types(db: &mut Db) {
    #[derive(Table, Debug, PartialEq)]
    struct Host {
        #[dsl(primary_key)]
        address: Address,
        gateway: Option<Checked<Address>>,
        visits: Counter<u32>,
    }
    let address = |last| Address(Ipv4Addr::new(192, 0, 2, last));
    let host = || Host {
        address: address(7),
        gateway: Some(Checked(address(1))),
        visits: Counter(3.into()),
    };
    db.create_table::<Host>().unwrap();
    db.check_table::<Host>().unwrap();
    assert_eq!(db.changes(Host::insert([host()])), 1);
    assert_eq!(
        db.one(Host::query().filter(|h| h.address.eq(address(7)))),
        host()
    );
    assert_eq!(db.one(Host::query().select(|h| h.visits.sum())), Some(3));
}

/// The prelude imports these traits without their names.
fn methods_by_path(db: &mut Db) {
    let day = chrono::NaiveDate::from_ymd_opt(2024, 5, 6).unwrap();
    let row = db.value((
        CompareMethods::eq(lit(1), 1),
        LogicMethods::or(lit(false), true),
        NumberMethods::abs(lit(-3)),
        TextMethods::length(lit("four")),
        DateMethods::month(lit(day)),
        ValueMethods::cast::<i64>(lit(6)),
        TupleMethods::is_in((lit(1), lit(2)), select((lit(1), lit(2)))),
    ));
    assert_eq!(row, (true, true, 3, 4, 5, 6, true));
    assert_eq!(
        db.one(select(lit(7)).select(AggregateMethods::max)),
        Some(7)
    );
}
