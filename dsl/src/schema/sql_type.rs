//! Finds the parts of a field's `sql_type`, which may go on with DEFAULT, CHECK or REFERENCES.

/// Where a word first stands in a `sql_type`, outside quotes and brackets.
pub(super) fn find_keyword(sql_type: &str, keyword: &str) -> Option<usize> {
    let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let (mut depth, mut quote, mut previous) = (0, None, ' ');
    for (at, letter) in sql_type.char_indices() {
        match (quote, letter) {
            (Some(open), _) => quote = quote.filter(|_| open != letter),
            (None, '\'' | '"' | '`') => quote = Some(letter),
            (None, '(') => depth += 1,
            (None, ')') => depth -= 1,
            _ if depth == 0 && !is_word(previous) => {
                let word = sql_type
                    .get(at..)?
                    .split(|letter| !is_word(letter))
                    .next()?;
                if word.eq_ignore_ascii_case(keyword) {
                    return Some(at);
                }
            }
            _ => {}
        }
        previous = letter;
    }
    None
}

/// What comes before a keyword, and the rest.
pub(crate) fn split_at_keyword<'t>(sql_type: &'t str, keyword: &str) -> (&'t str, &'t str) {
    let parts = find_keyword(sql_type, keyword).and_then(|at| sql_type.split_at_checked(at));
    parts.map_or((sql_type, ""), |(before, rest)| (before.trim_end(), rest))
}

pub(super) fn fills_itself(sql_type: &str) -> bool {
    let sql_type = sql_type.to_ascii_uppercase();
    ["DEFAULT", "GENERATED", "SERIAL", "AUTO_INCREMENT"]
        .iter()
        .any(|word| sql_type.contains(word))
}

/// Whether it has a DEFAULT clause, or a counter. `ON DELETE SET DEFAULT` is neither.
pub(super) fn has_default(sql_type: &str) -> bool {
    let own = split_at_keyword(sql_type, "REFERENCES").0;
    [
        "DEFAULT",
        "GENERATED",
        "AUTO_INCREMENT",
        "SERIAL",
        "SMALLSERIAL",
        "BIGSERIAL",
    ]
    .iter()
    .any(|word| find_keyword(own, word).is_some())
}

/// The type alone, with its collation, as MariaDB needs it for a column that refers to this one.
pub(super) fn bare_type(sql_type: &str) -> &str {
    const CLAUSES: [&str; 12] = [
        "AS",
        "AUTO_INCREMENT",
        "CHECK",
        "COMMENT",
        "DEFAULT",
        "GENERATED",
        "INVISIBLE",
        "NOT",
        "NULL",
        "PRIMARY",
        "REFERENCES",
        "UNIQUE",
    ];
    match CLAUSES
        .iter()
        .fold(sql_type, |rest, word| split_at_keyword(rest, word).0)
    {
        serial if serial.eq_ignore_ascii_case("SERIAL") => "BIGINT UNSIGNED",
        bare => bare,
    }
}
