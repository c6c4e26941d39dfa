//! Bound patterns for LIKE and GLOB.

use crate::dialect::Syntax;
use crate::error::{Error, Result};
use crate::plan::Func;

/// The engine's pattern for a user's `like` pattern, or for literal text.
pub(super) fn pattern(func: Func, text: &str, syntax: &Syntax) -> Result<String> {
    if syntax.globs && text.contains('\0') {
        return Err(syntax.invalid_value("a NUL character in a pattern"));
    }
    let is_glob = syntax.globs && func != Func::ILike;
    let (any_run, any_one) = if is_glob { ('*', '?') } else { ('%', '_') };
    let has_wildcards = matches!(func, Func::Like | Func::ILike);

    let mut out = String::with_capacity(text.len() + 2);
    out.extend(matches!(func, Func::Contains | Func::EndsWith).then_some(any_run));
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
    out.extend(matches!(func, Func::Contains | Func::StartsWith).then_some(any_run));
    Ok(out)
}

fn push_literal(letter: char, is_glob: bool, out: &mut String) {
    match letter {
        '*' | '?' | '[' if is_glob => out.extend(['[', letter, ']']),
        '%' | '_' | '\\' if !is_glob => out.extend(['\\', letter]),
        _ => out.push(letter),
    }
}
