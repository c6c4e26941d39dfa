//! Reads what a reply says besides its rows: a count, warnings, and the state of the session.

use mysql_async::consts::StatusFlags;

use super::errors::{cut_short, failure};
use super::wire::Driver;
use crate::dialect_name::Dialect;
use crate::error::Result;
use crate::plan::Settings;
use crate::plan::write::{Action, Write};

/// MariaDB and MySQL count an unchanged row as 0, and an upserted one as 2. Their summary, in any
/// language, starts with the rows matched or sent. Doris counts right, and starts with a label.
pub(super) fn rows_written(
    write: Option<&Write>,
    dialect: Dialect,
    affected: u64,
    summary: &str,
) -> u64 {
    let first_number = || {
        summary
            .split(|letter: char| !letter.is_ascii_digit())
            .find_map(|digits| digits.parse().ok())
    };
    match write.filter(|write| dialect != Dialect::Doris && !write.assignments.is_empty()) {
        Some(Write {
            action: Action::Update { .. },
            ..
        }) => first_number().unwrap_or(affected),
        // An upsert of one row has no summary.
        Some(_) => first_number().unwrap_or(1),
        // The user's own UPDATE.
        None if dialect != Dialect::Doris && summary.starts_with("Rows matched") => {
            first_number().unwrap_or(affected)
        }
        None => affected,
    }
}

/// With autocommit off, every statement is part of a transaction. Doris never reports autocommit.
pub(super) fn is_in_transaction(status: StatusFlags, dialect: Dialect) -> bool {
    status.contains(StatusFlags::SERVER_STATUS_IN_TRANS)
        || (dialect != Dialect::Doris && !status.contains(StatusFlags::SERVER_STATUS_AUTOCOMMIT))
}

/// The server cuts some results with a mere warning, which we turn into an error.
pub(super) async fn refuse_cut_result(driver: &mut impl Driver, settings: Settings) -> Result<()> {
    /// GROUP_CONCAT was cut, a result outgrew the packet, or a recursion was stopped.
    const CUT: [u16; 3] = [1260, 1301, 1931];
    /// The search for a regular expression was given up, and the answer is false.
    const NOT_SEARCHED: u16 = 1139;
    if !settings.intersects(Settings::SHOWN_BY_WARNINGS) || driver.conn().get_warnings() == 0 {
        return Ok(());
    }
    let warnings: Vec<mysql_async::Row> = driver.query("SHOW WARNINGS").await.map_err(failure)?;
    let mut codes = warnings
        .iter()
        .filter_map(|warning| warning.get_opt::<u16, _>(1)?.ok());
    codes
        .find(|code| CUT.contains(code) || *code == NOT_SEARCHED)
        .map_or(Ok(()), |code| {
            let advice = if code == NOT_SEARCHED {
                "simplify the regular expression"
            } else {
                "raise `group_concat_max_len` or `max_allowed_packet`"
            };
            Err(cut_short(format!("warning {code}; {advice}")))
        })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plan::Expr;
    use crate::plan::write::Assignment;
    use crate::schema::TableDef;

    #[test]
    fn the_label_in_a_doris_summary_is_no_count() {
        const TABLE: &TableDef = &TableDef {
            schema: None,
            name: "t",
            columns: &[],
            explicit_columns: false,
            constraints: &[],
        };
        let mut update = Write::new(TABLE, Action::Update { all_rows: true });
        update.assignments.push(Assignment {
            column: 0,
            value: Expr::all([]),
        });
        let doris = "{'label':'label_77f3', 'status':'VISIBLE', 'txnId':'4'}";
        assert_eq!(rows_written(Some(&update), Dialect::Doris, 2, doris), 2);
        assert_eq!(
            rows_written(
                Some(&update),
                Dialect::MySql,
                2,
                "Rows matched: 3  Changed: 2"
            ),
            3
        );
    }

    #[test]
    fn no_flags_mean_no_transaction_on_doris() {
        assert!(!is_in_transaction(StatusFlags::empty(), Dialect::Doris));
        assert!(is_in_transaction(
            StatusFlags::SERVER_STATUS_IN_TRANS,
            Dialect::Doris
        ));
        assert!(is_in_transaction(StatusFlags::empty(), Dialect::MySql));
    }
}
