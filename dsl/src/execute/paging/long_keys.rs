//! Notices rows that the engine may have sorted by only the start of a key.
//!
//! It still compares whole keys with the cursor's, so rows that share that start would repeat or go missing. Such rows
//! lie next to one another, and a page reads one row past its end, so it sees any two that it would part.

use crate::error::{Error, Result};
use crate::types::Cell;

/// The start of each long key of the last row.
#[derive(Default)]
pub(super) struct LongKeys(Vec<Option<Vec<u8>>>);

impl LongKeys {
    /// The engine sorts by at least `longest` bytes of a key.
    pub(super) fn check<'a>(
        &mut self,
        keys: impl Iterator<Item = Cell<'a>>,
        longest: usize,
    ) -> Result<()> {
        for (at, key) in keys.enumerate() {
            let start = match key {
                Cell::Text(bytes) | Cell::Bytes(bytes) if bytes.len() > longest => {
                    bytes.get(..longest)
                }
                _ => None,
            };
            if self.0.len() <= at {
                self.0.push(None);
            }
            let Some(last) = self.0.get_mut(at) else {
                continue;
            };
            if start
                .zip(last.as_deref())
                .is_some_and(|(start, last)| !surely_differ(start, last))
            {
                return Err(Error::LimitExceeded {
                    limit: "bytes at the start of a sort key that two rows of `fetch_page` share",
                    max: longest,
                });
            }
            *last = start.map(<[u8]>::to_vec);
        }
        Ok(())
    }
}

/// We do not know the collation, but each tells ASCII's digits and letters apart, if not their case.
fn surely_differ(a: &[u8], b: &[u8]) -> bool {
    let first_difference = a.iter().zip(b).find(|(a, b)| !a.eq_ignore_ascii_case(b));
    first_difference.is_some_and(|(a, b)| a.is_ascii_alphanumeric() && b.is_ascii_alphanumeric())
}
