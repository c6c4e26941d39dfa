//! Values, rows and tables. Each type has few values, so that they often meet.

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::{Choices, Tape};
use crate::ast::*;

/// With twins in case, and the signs that LIKE and GLOB give a meaning.
const TEXTS: [&str; 13] = [
    "a", "A", "b", "ab", "aB", "a", "B", "", "a ", "a%", "_b", "%\\_b", "a*",
];
const LOOSE_TEXTS: [&str; 9] = ["a", "A", "b", "B", "ab", "Ab", "a", "A", ""];
/// As floats, neither `0.1 + 0.2` nor `25 * 1.1` is exact.
const DECIMALS: [&str; 10] = [
    "1.1", "25", "0.1", "0.2", "0.3", "27.5", "3", "0.30", "-0.26", "0",
];
/// Around a leap day, and the ends of months and of a year.
const DATES: [&str; 7] = [
    "2024-01-31",
    "2024-02-29",
    "2024-03-01",
    "2024-02-01",
    "2023-12-31",
    "2024-03-31",
    "2023-02-28",
];
/// With all that has a meaning in an array's text, as PostgreSQL or JSON writes it.
const ELEMENTS: [&str; 14] = [
    "a", "A", "", "NULL", "null", "a,b", "\"", "'", "{a}", "\\", "a ", "é", "1", "a",
];
const INT_ARRAYS: [&[i64]; 8] = [
    &[1, 2],
    &[1],
    &[],
    &[2, 1],
    &[3, 0, 3],
    &[-1, 2, 0, 1],
    &[10],
    &[9, 1],
];
const TEXT_ARRAYS: [&[Option<&str>]; 10] = [
    &[Some("a")],
    &[Some("A")],
    &[],
    &[None],
    &[Some("NULL")],
    &[Some("a"), None, Some(""), Some("a")],
    &[Some("a,b"), Some("\""), Some("{a}"), Some("\\")],
    &[Some("null"), Some("a "), Some("A"), Some("'")],
    &[Some("é"), Some("1"), Some("a")],
    &[Some("\\"), Some("")],
];
/// Each key holds values of several types. No number has two spellings, such as `2` and `2.0`, which
/// only some engines call equal. Every number is a multiple of a half.
const DOCUMENTS: [&str; 14] = [
    r#"{"a":1}"#,
    r#"{"a":"a","b":true,"":"","-a":1,"é":"é","a.b":2.0,"\"":"\"","\\":"\\","0":"A"}"#,
    r#"{"a":{"a":"A","b":3,"é":false},"b":[1,"a"],"":null,"-a":"a ","é":1.5,"\"":true,"0":0}"#,
    r#"{"a":null,"b":"null","":{"":1,"a":true},"-a":{"-a":"a","a":0},"é":[true,-1],"a.b":"1","\\":3}"#,
    r#"{"A":3,"a ":1,"b":{"a":-1,"b":"a"},"":true,"-a":false,"a.b":null,"\"":1,"e":"a"}"#,
    r#"{"a":true,"b":1,"":3,"-a":null,"é":"a","a.b":[],"\"":{"a":"NULL"},"\\":false}"#,
    r#"["a",1,""]"#,
    r#"[{"a":"a,b","-a":3},[false,"é"]]"#,
    r#"[true,null]"#,
    r#""a""#,
    "1",
    "true",
    "null",
    "{}",
];

pub fn data(family: Family, seed: u64) -> Data {
    let mut runner = TestRunner::new(Config {
        rng_seed: RngSeed::Fixed(seed),
        ..Config::default()
    });
    let mut data: Data = match family {
        Family::Integers => {
            let value = || {
                prop::option::weighted(0.8, -1..4_i64)
                    .prop_map(|number| number.map_or(Value::Null, Value::Int))
            };
            let row = || [value(), value(), value()].prop_map(Vec::from);
            let table =
                || prop_oneof![1 => Just(Vec::new()), 12 => prop::collection::vec(row(), 2..7)];
            let tables = [table(), table(), table(), table()];
            tables.new_tree(&mut runner).unwrap().current().into()
        }
        Family::Typed | Family::Nested => {
            let bytes = prop::collection::vec(prop::num::u8::ANY, 600);
            let bytes = bytes.new_tree(&mut runner).unwrap().current();
            let mut tape = Tape::new(family, Choices::new(bytes, Vec::new()));
            (0..=family.keyed_table()).map(|_| tape.table()).collect()
        }
    };
    for (row, id) in data[family.keyed_table()].iter_mut().zip(0..) {
        row[0] = Value::Int(id);
    }
    let repeated = data[0].first().cloned();
    data[0].extend(repeated);
    data
}

impl Tape {
    pub(super) fn value(&mut self, ty: Type) -> Value {
        match ty {
            Type::Int => Value::Int(self.pick(&[1, 2, 0, 3, -1])),
            Type::Text if self.is_nested() => Value::text(self.pick(&ELEMENTS)),
            Type::Text => Value::text(self.pick(&TEXTS)),
            Type::Loose => Value::text(self.pick(&LOOSE_TEXTS)),
            Type::Decimal => Value::Decimal(self.pick(&DECIMALS).parse().unwrap()),
            Type::Date => Value::Date(self.pick(&DATES).parse().unwrap()),
            Type::Bool => Value::Bool(!self.one_in(2)),
            Type::Ints => Value::Array(
                self.pick(&INT_ARRAYS)
                    .iter()
                    .copied()
                    .map(Value::Int)
                    .collect(),
            ),
            Type::Texts => {
                let element = |text: &Option<&str>| text.map_or(Value::Null, Value::text);
                Value::Array(self.pick(&TEXT_ARRAYS).iter().map(element).collect())
            }
            Type::Json => Value::json(self.pick(&DOCUMENTS).parse().unwrap()),
        }
    }

    pub(super) fn value_or_null(&mut self, ty: Type) -> Value {
        if self.one_in(6) {
            Value::Null
        } else {
            self.value(ty)
        }
    }

    pub(super) fn values(&mut self, ty: Type) -> Vec<Value> {
        (0..self.pick(&[2, 3, 1, 0]))
            .map(|_| self.value(ty))
            .collect()
    }

    pub(super) fn row(&mut self) -> Row {
        let columns = self.family.columns().iter();
        columns
            .map(|ty| self.value_or_null(*ty).stored(*ty))
            .collect()
    }

    fn table(&mut self) -> Vec<Row> {
        if self.one_in(20) {
            return Vec::new();
        }
        let mut rows: Vec<Row> = (0..3 + self.below(4)).map(|_| self.row()).collect();
        // A row that differs from another only in case, which DISTINCT must merge with it.
        if !self.is_nested() && self.one_in(3) {
            let loose = self.slot(Type::Loose);
            rows[0][loose] = Value::text("a").stored(Type::Loose);
            rows[1] = rows[0].clone();
            rows[1][loose] = Value::text("A").stored(Type::Loose);
        }
        rows
    }

    pub(super) fn arguments(&mut self) -> Arguments {
        let value = |(ty, is_optional)| {
            if is_optional {
                self.value_or_null(ty)
            } else {
                self.value(ty)
            }
        };
        Arguments {
            values: PARAMETERS.map(value).into(),
            lists: Type::SCALARS.map(|ty| self.values(ty)).into(),
            counts: [self.limit(), self.offset()],
        }
    }

    pub(super) fn limit(&mut self) -> u64 {
        self.pick(&[2, 3, 1, 4, 3, 2, u64::MAX, 0])
    }

    pub(super) fn offset(&mut self) -> u64 {
        self.pick(&[1, 2, 0, 1])
    }
}
