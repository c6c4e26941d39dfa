//! Files that are large enough to be checked in parts. What one part shows must hold for the others.

use dsl::datafusion::FileOptions;

use super::{Item, read};

const ROWS: usize = 12_000;
/// In the first part, and in the last.
const ENDS: [usize; 2] = [5, ROWS - 5];

/// A tidy file, but for the fields after the id in some rows.
fn read_with(changes: &[(usize, &str)], line_end: &str) -> Result<Vec<Item>, String> {
    let mut text = format!("item_id,code,note,price,added{line_end}");
    for id in 0..ROWS {
        let changed = changes.iter().find(|(at, _)| *at == id);
        let fields = changed.map_or("a code,a note,12,2024-02-01", |(_, fields)| fields);
        text += &format!("{id},{fields}{line_end}");
    }
    let items = read(text, FileOptions::new())?;
    assert!(items.iter().map(|item| item.item_id).eq(0..ROWS as i32));
    Ok(items)
}

#[test]
fn a_decimal_column_has_room_for_the_digits_of_every_part() {
    for line_end in ["\n", "\r\n", "\r"] {
        for prices in [["123456789.5", "0.12345"], ["0.125", "123456789"]] {
            let fields = prices.map(|price| format!("c,,{price},2024-02-01"));
            let items =
                read_with(&[(ENDS[0], &fields[0]), (ENDS[1], &fields[1])], line_end).unwrap();
            assert_eq!(
                ENDS.map(|at| items[at].price),
                prices.map(|price| price.parse().unwrap())
            );
        }
    }
}

#[test]
fn a_decimal_comma_in_one_part_settles_the_others() {
    for [open, shown] in [ENDS, [ENDS[1], ENDS[0]]] {
        let changes = [
            (open, "c,,1.234,2024-02-01"),
            (shown, "c,,\"80,25\",2024-02-01"),
        ];
        let items = read_with(&changes, "\n").unwrap();
        assert_eq!(
            [open, shown].map(|at| items[at].price.normalize().to_string()),
            ["1234", "80.25"]
        );
    }
}

#[test]
fn the_first_fault_is_named_with_its_line() {
    const FAULTY: &str = "c,,twelve,2024-02-01";
    for faults in [&ENDS[..], &ENDS[1..]] {
        let changes: Vec<_> = faults.iter().map(|at| (*at, FAULTY)).collect();
        let error = read_with(&changes, "\n").unwrap_err();
        assert!(
            error.contains(&format!("line {}:", faults[0] + 2)),
            "{error}"
        );
    }
}

#[test]
fn a_value_may_span_the_cut() {
    // Its lines look like rows.
    let note = "1,a code,a note,12,2024-02-01\n".repeat(2 * ROWS);
    let fields = format!("c,\"{note}\",12,2024-02-01");
    let items = read_with(&[(ROWS / 2, &fields)], "\n").unwrap();
    assert!(items[ROWS / 2].note == Some(note));
}

#[test]
fn a_line_break_in_any_part_is_kept() {
    for at in ENDS {
        let items = read_with(&[(at, "c,\"one\ntwo\",12,2024-02-01")], "\n").unwrap();
        assert_eq!(items[at].note.as_deref(), Some("one\ntwo"));
    }
}
