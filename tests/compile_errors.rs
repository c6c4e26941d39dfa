//! Each file in `ui/` breaks one rule, and must get one short error.

use std::fs;

const LONGEST_ERROR: usize = 25;
/// Four in five must be no longer than this.
const SHORT_ERROR: usize = 15;
const LONGEST_FORM_ERROR: usize = 20;

/// rustc shortens a path only if no dependency has an item of that name, so the exact text holds for
/// one set of features: that of `tests/run.sh`.
#[cfg(all(feature = "servers", not(feature = "datafusion")))]
#[test]
fn messages() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}

#[test]
fn each_is_one_short_error_at_the_users_token() {
    let paths = fs::read_dir("tests/ui")
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let cases: Vec<_> = paths
        .filter(|path| path.extension().is_some_and(|extension| extension == "rs"))
        .collect();
    assert!(!cases.is_empty());
    let lines = |case: &std::path::PathBuf| {
        fs::read_to_string(case.with_extension("stderr"))
            .unwrap()
            .lines()
            .count()
    };
    let short = cases
        .iter()
        .filter(|case| lines(case) <= SHORT_ERROR)
        .count();
    assert!(
        short * 5 >= cases.len() * 4,
        "only {short} of {} are short",
        cases.len()
    );
    for case in cases {
        let message = fs::read_to_string(case.with_extension("stderr")).unwrap();
        assert_eq!(
            message
                .lines()
                .filter(|line| line.starts_with("error"))
                .count(),
            1,
            "{case:?}"
        );
        let is_of_form = case
            .file_name()
            .unwrap()
            .to_str()
            .unwrap()
            .starts_with("form_");
        assert!(
            message.lines().count()
                <= if is_of_form {
                    LONGEST_FORM_ERROR
                } else {
                    LONGEST_ERROR
                },
            "{case:?}"
        );
        assert!(
            message
                .lines()
                .nth(1)
                .unwrap()
                .contains(case.to_str().unwrap()),
            "{case:?}"
        );
    }
}
