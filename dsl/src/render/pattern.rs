//! Bound patterns for LIKE and GLOB.

use crate::dialect::Engine;
use crate::error::{Error, Result};
use crate::plan::function::Pattern;

/// The engine's pattern for a user's `like` pattern, or for literal text.
pub(super) fn pattern(meaning: Pattern, text: &str, engine: &Engine) -> Result<String> {
    if engine.spelling.globs && text.contains('\0') {
        return Err(engine.invalid_value("a NUL character in a pattern"));
    }
    let is_glob = engine.spelling.globs && meaning != Pattern::LikeIgnoringCase;
    let (any_run, any_one) = if is_glob { ('*', '?') } else { ('%', '_') };
    let has_wildcards = matches!(meaning, Pattern::Like | Pattern::LikeIgnoringCase);

    let mut out = String::with_capacity(text.len() + 2);
    out.extend(
        matches!(
            meaning,
            Pattern::Part | Pattern::PartIgnoringCase | Pattern::End
        )
        .then_some(any_run),
    );
    let mut letters = text.chars();
    while let Some(letter) = letters.next() {
        match letter {
            '%' if has_wildcards => out.push(any_run),
            '_' if has_wildcards => out.push(any_one),
            '\\' if has_wildcards => {
                let escaped = letters.next().ok_or_else(|| {
                    Error::invalid("a `like` pattern ends in a `\\` that escapes nothing")
                })?;
                push_literal(escaped, is_glob, &mut out);
            }
            _ => push_literal(letter, is_glob, &mut out),
        }
    }
    out.extend(
        matches!(
            meaning,
            Pattern::Part | Pattern::PartIgnoringCase | Pattern::Start
        )
        .then_some(any_run),
    );
    Ok(out)
}

fn push_literal(letter: char, is_glob: bool, out: &mut String) {
    match letter {
        '*' | '?' | '[' if is_glob => out.extend(['[', letter, ']']),
        '%' | '_' | '\\' if !is_glob => out.extend(['\\', letter]),
        _ => out.push(letter),
    }
}
