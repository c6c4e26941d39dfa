//! Counts allocations. It is a program of its own, since counting slows the allocator.

use std::alloc::System;

use dsl::prelude::*;
use dsl_benches::databases::{self, ROWS};
use dsl_benches::scaled::CASES;
use dsl_benches::shapes::tables::TableA;
use dsl_benches::shapes::{LIBRARIES, SHAPES};
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

fn allocations(work: impl FnOnce()) -> usize {
    let region = Region::new(ALLOCATOR);
    work();
    region.change().allocations + region.change().reallocations
}

fn main() {
    for (at, shape) in SHAPES.into_iter().enumerate() {
        println!(
            "{shape}: {:?}",
            LIBRARIES.map(|(library, shapes)| {
                // The first two calls keep the shape.
                (0..2).for_each(|_| shapes[at]());
                (library, allocations(shapes[at]))
            })
        );
    }
    for (name, size, build) in CASES {
        let bytes = |size| {
            let region = Region::new(ALLOCATOR);
            build(size).to_sql(Dialect::Postgres).unwrap();
            region.change().bytes_allocated as f64
        };
        println!(
            "{name}, {size} to {}: {:.1}x the bytes",
            10 * size,
            bytes(10 * size) / bytes(size)
        );
    }
    let conn = databases::sqlite(":memory:".as_ref());
    let all = prepare(TableA::query);
    let stream = || {
        conn.fetch_stream(&all.bind())
            .unwrap()
            .for_each(|row| drop(std::hint::black_box(row.unwrap())))
    };
    stream();
    let strings: usize = databases::rows(ROWS)
        .map(|row| 1 + usize::from(row.note.is_some()))
        .sum();
    println!(
        "decoding {ROWS} rows that hold {strings} strings: {}",
        allocations(stream)
    );
}
