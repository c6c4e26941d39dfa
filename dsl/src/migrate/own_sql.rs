//! Splits the SQL of a step into its statements.

use crate::dialect_name::Dialect;
use crate::error::{Error, Result};
use crate::words::{Token, tokens};

pub(super) fn statements(sql: &str, dialect: Dialect) -> Result<Vec<String>> {
    let (mut found, mut current, mut blocks) = (Vec::new(), Vec::<Token<'_>>::new(), 0);
    let mut all = tokens(sql, dialect).peekable();
    let mut start = 0;
    while let Some(token) = all.next() {
        // The body of a trigger or a routine has semicolons of its own, between BEGIN and END.
        let has_body = current.first().is_some_and(|first| first.is("CREATE"))
            && current
                .iter()
                .take(12)
                .take_while(|word| word.text != "(" && !word.is("TABLE"))
                .any(|word| word.is_among(&["TRIGGER", "PROCEDURE", "FUNCTION", "EVENT"]));
        if has_body && current.last().is_some_and(|last| last.text != ".") {
            if token.is("BEGIN")
                || (token.is("CASE") && current.last().is_some_and(|last| !last.is("END")))
            {
                blocks += 1;
            } else if token.is("END")
                && !all
                    .peek()
                    .is_some_and(|next| next.is_among(&["IF", "LOOP", "WHILE", "REPEAT", "FOR"]))
            {
                blocks -= 1;
            }
        }
        let is_end = token.text == ";" && token.depth == 0 && blocks <= 0;
        if !is_end {
            current.push(token);
        }
        if is_end || all.peek().is_none() {
            if current.first().is_some_and(|first| {
                first.is_among(&[
                    "BEGIN", "START", "COMMIT", "END", "ROLLBACK", "ABORT", "USE",
                ])
            }) {
                return Err(Error::unsound(
                    "its SQL may not begin or end a transaction, or change the database; the runner does that",
                ));
            }
            let text = sql
                .get(start..if is_end { token.start } else { sql.len() })
                .unwrap_or_default();
            found.extend((!current.is_empty()).then(|| text.trim().to_owned()));
            (start, blocks) = (token.end(), 0);
            current.clear();
        }
    }
    Ok(found)
}

/// Whether MariaDB and MySQL can run it inside a transaction. Any other statement commits.
pub(super) fn is_transactional(statement: &str, dialect: Dialect) -> bool {
    let first: Vec<_> = tokens(statement, dialect).take(2).collect();
    first.iter().take(1).any(|word| {
        word.is_among(&[
            "INSERT", "UPDATE", "DELETE", "REPLACE", "WITH", "SELECT", "SET", "DO", "CALL",
        ])
    }) || first.iter().any(|word| word.is("TEMPORARY"))
}

/// The statements among those that have run which a new session must run again, before it goes on with `rest`.
///
/// A variable that is not set is NULL, without an error. We can set one again only if its value was a constant.
pub(super) fn settings_to_restore<'a>(
    done: &'a [String],
    rest: &[String],
    dialect: Dialect,
) -> Result<Vec<&'a String>> {
    let is_constant = |sql: &&String| {
        tokens(sql, dialect)
            .next()
            .is_some_and(|first| first.is("SET"))
            && tokens(sql, dialect).all(|token| token.text != "(" && !token.is("STATEMENT"))
    };
    let variables = |sql: &String| {
        let all: Vec<_> = tokens(sql, dialect).collect();
        let named = all.windows(3).filter_map(|three| match three {
            [before, at, name] if at.text == "@" && before.text != "@" && name.text != "@" => {
                Some(name.name().to_lowercase())
            }
            _ => None,
        });
        named.collect::<Vec<_>>()
    };
    let (settings, others): (Vec<_>, Vec<_>) = done.iter().partition(is_constant);
    let is_assigning = |sql: &&String| {
        tokens(sql, dialect).any(|token| token.text == ":" || token.is("INTO"))
            || tokens(sql, dialect)
                .take(1)
                .any(|first| first.is_among(&["SET", "CALL"]))
    };
    let lost: Vec<_> = others
        .into_iter()
        .filter(is_assigning)
        .flat_map(variables)
        .collect();
    match rest
        .iter()
        .flat_map(variables)
        .find(|name| lost.contains(name))
    {
        Some(name) => Err(Error::unsound(format!(
            "the value of `@{name}` was lost with the run that stopped; rewrite the statements after the first {} without it",
            done.len()
        ))),
        None => Ok(settings),
    }
}

#[cfg(test)]
#[expect(clippy::unwrap_used, reason = "a test may panic")]
mod tests {
    use super::*;

    #[test]
    fn a_semicolon_in_a_string_a_comment_or_a_body_ends_nothing() {
        let trigger = "CREATE TRIGGER t AFTER INSERT ON a FOR EACH ROW BEGIN IF NEW.end THEN SET x = CASE WHEN 1 THEN 2 END; END IF; CASE x WHEN 1 THEN DO 1; END CASE; END";
        let sql = format!("UPDATE a SET b = ';'; -- one; two\n;{trigger};\nDELETE FROM a -- done");
        assert_eq!(
            statements(&sql, Dialect::MySql).unwrap(),
            ["UPDATE a SET b = ';'", trigger, "DELETE FROM a -- done"]
        );
        assert_eq!(
            statements(
                "DO $$ BEGIN a; END $$; -- only a comment",
                Dialect::Postgres
            )
            .unwrap(),
            ["DO $$ BEGIN a; END $$"]
        );
        assert!(statements("DELETE FROM a; COMMIT", Dialect::Sqlite).is_err());
    }
}
