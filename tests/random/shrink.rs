//! Makes a failing statement and its data smaller, for as long as it still fails.

use std::time::{Duration, Instant};

use crate::ast::{Data, Family, Focus, Statement};
use crate::generate::{self, Choices};

const PATIENCE: Duration = Duration::from_secs(15);

pub fn statement(
    family: Family,
    focus: Focus,
    bytes: Vec<u8>,
    mut fails: impl FnMut(&Statement) -> bool,
) -> Statement {
    let deadline = Instant::now() + PATIENCE;
    let (mut best, mut choices) =
        generate::statement(family, focus, Choices::new(bytes, Vec::new()));
    let size = |statement: &Statement| (statement.nodes().len(), format!("{statement:?}").len());
    let mut is_shrinking = true;
    while std::mem::take(&mut is_shrinking) {
        // First whole steps, terms and tests go, and then single choices.
        let mut next = 0;
        while next < choices.parts.len() + choices.position && Instant::now() < deadline {
            let (mut bytes, mut muted) = (choices.bytes.clone(), choices.muted.clone());
            match choices.parts.get(next) {
                Some(part) => muted.push(*part),
                None => bytes[next - choices.parts.len()] = 0,
            }
            let (smaller, made) = generate::statement(family, focus, Choices::new(bytes, muted));
            if size(&smaller) < size(&best) && fails(&smaller) {
                (best, choices, is_shrinking) = (smaller, made, true);
            } else {
                next += 1;
            }
        }
    }
    best
}

pub fn data(mut data: Data, mut fails: impl FnMut(&Data) -> bool) -> Data {
    for table in 0..data.len() {
        for row in (0..data[table].len()).rev() {
            let mut smaller = data.clone();
            smaller[table].remove(row);
            if fails(&smaller) {
                data = smaller;
            }
        }
    }
    data
}
