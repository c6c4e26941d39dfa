//! Building and rendering.
//!
//! A new shape is lowered to blocks before it is written, which the peers do not do. Of a new lookup's 7,600 instructions, about
//! 1,100 allocate, 900 write its SELECT and 600 look for its shape; no other part has a tenth.

use std::process::Command;

use dsl_benches::measure::report;
use dsl_benches::shapes::{LIBRARIES, SHAPES};

pub fn times() {
    for (at, shape) in SHAPES.into_iter().enumerate() {
        let mut functions = LIBRARIES.map(|(library, shapes)| (library, shapes[at]));
        report(
            shape,
            &mut functions
                .each_mut()
                .map(|(library, function)| (*library, function as &mut dyn FnMut())),
        );
    }
}

pub fn repeat(library: usize, shape: usize, times: u64) {
    (0..times).for_each(|_| LIBRARIES[library].1[shape]());
}

/// The difference between two runs under callgrind leaves out the start of the process.
pub fn instructions() {
    const TIMES: u64 = 1000;
    let count = |library: usize, shape: usize, times: u64| -> u64 {
        let mut callgrind = Command::new("valgrind");
        callgrind
            .args(["--tool=callgrind", "--callgrind-out-file=/dev/null"])
            .arg(std::env::current_exe().unwrap());
        let output = callgrind
            .args([
                "repeat".to_owned(),
                library.to_string(),
                shape.to_string(),
                times.to_string(),
            ])
            .output()
            .unwrap();
        String::from_utf8_lossy(&output.stderr)
            .lines()
            .find_map(|line| line.split("Collected : ").nth(1)?.parse().ok())
            .unwrap()
    };
    for (at, shape) in SHAPES.into_iter().enumerate() {
        println!(
            "{shape}: {:?}",
            [0, 1, 2].map(|library| (
                LIBRARIES[library].0,
                (count(library, at, 2 * TIMES) - count(library, at, TIMES)) / TIMES
            ))
        );
    }
}
