//! The benchmark's own SQL, which the tests and the benchmarks compare `queries.rs` with.

/// Each query's parameters, and its row limit.
const PARAMETERS: [(&str, i32); 22] = [
    ("90", ALL),
    ("15|BRASS|EUROPE", 100),
    ("BUILDING|1995-03-15", 10),
    ("1993-07-01", ALL),
    ("ASIA|1994-01-01", ALL),
    ("1994-01-01|0.06|24", ALL),
    ("FRANCE|GERMANY", ALL),
    ("CANADA|AMERICA|ECONOMY ANODIZED STEEL", ALL),
    ("green", ALL),
    ("1993-10-01", 20),
    ("GERMANY|0.01", ALL),
    ("MAIL|SHIP|1994-01-01", ALL),
    ("special|requests", ALL),
    ("1995-09-01", ALL),
    ("1996-01-01", ALL),
    ("Brand#45|MEDIUM POLISHED|49|14|23|45|19|3|36|9", ALL),
    ("Brand#13|JUMBO PKG", ALL),
    ("300", 100),
    ("Brand#12|Brand#23|Brand#34|1|10|20", ALL),
    ("forest|1994-01-01|CANADA", ALL),
    ("SAUDI ARABIA", 100),
    ("13|31|23|29|30|18|17", ALL),
];
const ALL: i32 = 0;

/// One query's text, with its parameters and its limit. That of query 15 also makes and drops a view.
pub fn sql(number: i32) -> String {
    let (parameters, limit) = PARAMETERS[number as usize - 1];
    let template = tpchgen::q_and_a::queries::query(number)
        .unwrap()
        .replace(" day (3)", " day")
        .replace(":s", "");
    let parameters: Vec<_> = parameters.split('|').collect();
    let sql = parameters
        .iter()
        .enumerate()
        .rfold(template, |sql, (at, value)| {
            sql.replace(&format!(":{}", at + 1), value)
        });
    match limit {
        ALL => sql,
        _ => format!("{} LIMIT {limit}", sql.trim_end().trim_end_matches(';')),
    }
}
