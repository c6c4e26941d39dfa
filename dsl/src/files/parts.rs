//! Checks a large CSV file on all cores, a part of it on each.
//!
//! This can only confirm that a file is tidy. At any doubt the file is read again from its start, which finds
//! the first fault and its line. So it is safe to cut the file at any line break: if that lies inside quotes, the
//! part before it has a quote that is never closed.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;
use std::thread;

use super::columns::Columns;
use super::delimited::{Header, Plain, Stretch};

/// A thread costs more than it saves on less.
const LEAST_BYTES: u64 = 1 << 17;

/// `Some` if the file is large and tidy. Only then are `columns`, which must have seen no other file, changed.
pub(super) fn check(path: &Path, header: &Header, columns: &mut Columns<'_>) -> Option<Plain> {
    let ranges = cut(path).ok()?;
    let (first, later) = ranges
        .split_first()
        .filter(|(_, later)| !later.is_empty())?;
    let (table, options) = (columns.table, columns.options);
    let check_part = |range: &Range<u64>| {
        let mut file = File::open(path).ok()?;
        file.seek(SeekFrom::Start(range.start)).ok()?;
        let mut columns = Columns::new(table, options);
        let stretch = match range.start {
            0 => Stretch::FirstPart,
            _ => Stretch::LaterPart,
        };
        let part = BufReader::with_capacity(1 << 16, file.take(range.end - range.start));
        let plain = header.read_rows(part, stretch, path, &mut columns, None);
        Some((plain.ok()??, columns))
    };
    let (plain, mut seen) = thread::scope(|scope| {
        let start = |range| thread::Builder::new().spawn_scoped(scope, move || check_part(range));
        let threads: Vec<_> = later.iter().map(start).collect();
        let (mut plain, mut seen) = check_part(first)?;
        for thread in threads {
            let (of_part, seen_in_part) = thread.ok()?.join().ok()??;
            plain.has_line_breaks |= of_part.has_line_breaks;
            seen.absorb(seen_in_part)?;
        }
        Some((plain, seen))
    })?;
    // A part does not know its line numbers, so it cannot word an error.
    seen.settle().ok()?;
    *columns = seen;
    Some(plain)
}

/// Each later part starts with a line break. The CSV reader would drop a byte-order mark in that place.
fn cut(path: &Path) -> io::Result<Vec<Range<u64>>> {
    let length = path.metadata()?.len();
    let cores = thread::available_parallelism()?.get() as u64;
    let count = cores.min(length / LEAST_BYTES);
    let (mut ranges, mut start) = (Vec::new(), 0);
    for part in 1..count {
        let (mut file, middle) = (BufReader::new(File::open(path)?), length / count * part);
        file.seek(SeekFrom::Start(middle))?;
        let after_break = middle + file.skip_until(b'\n')? as u64;
        if start + 1 < after_break && after_break < length {
            ranges.push(start..after_break - 1);
            start = after_break - 1;
        }
    }
    ranges.push(start..length);
    Ok(ranges)
}
