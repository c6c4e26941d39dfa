//! Reads the pieces of Rust in `dsl.toml`, as far as we must to place them. The compiler judges the rest.

/// One entry of `#[dsl(..)]`.
#[derive(Clone)]
pub(super) struct Entry {
    pub(super) key: String,
    /// All of it, with its key.
    pub(super) code: String,
}

fn is_in_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

/// The entries of a list such as `trigger, check = "a IN (1, 2)"`.
pub(super) fn entries(list: &str) -> Option<Vec<Entry>> {
    let (mut depth, mut is_in_string, mut is_escaped) = (0_i32, false, false);
    let mut is_balanced = true;
    let parts: Vec<_> = list
        .split(|letter| {
            match letter {
                _ if is_escaped => is_escaped = false,
                '\\' => is_escaped = is_in_string,
                '"' => is_in_string = !is_in_string,
                _ if is_in_string => {}
                '(' | '[' => depth += 1,
                ')' | ']' => depth -= 1,
                ',' => return depth == 0,
                _ => {}
            }
            is_balanced &= depth >= 0;
            false
        })
        .collect();
    let entry = |code: &str| {
        let (key, rest) = code.split_at(
            code.find(|letter| !is_in_word(letter))
                .unwrap_or(code.len()),
        );
        let code = match rest.trim_start().strip_prefix('=') {
            Some(value) if !value.is_empty() => format!("{key} = {}", value.trim_start()),
            None if rest.is_empty() => key.to_owned(),
            _ => return None,
        };
        (!key.is_empty()).then(|| Entry {
            key: key.to_owned(),
            code,
        })
    };
    let parts = parts
        .into_iter()
        .map(str::trim)
        .filter(|code| !code.is_empty());
    let entries = parts.map(entry).collect::<Option<_>>();
    entries.filter(|_| is_balanced && depth == 0 && !is_in_string)
}

/// A type without its `Option`, and whether it had one.
pub(super) fn rust_type(code: &str) -> Option<(&str, bool)> {
    let code = code.trim();
    let inner = code
        .strip_prefix("Option<")
        .and_then(|rest| rest.strip_suffix('>'));
    let plain = inner.map_or(code, str::trim);
    let is_type = plain.starts_with(|first| is_in_word(first) || first == ':')
        && plain
            .chars()
            .all(|letter| is_in_word(letter) || ":<>()[];, ".contains(letter))
        && plain.matches('<').count() == plain.matches('>').count();
    is_type.then_some((plain, inner.is_some()))
}

/// Whether a type uses this name as the file's own scope has it, and not at the end of some other path.
pub(super) fn mentions(rust_type: &str, name: &str) -> bool {
    rust_type.match_indices(name).any(|(at, _)| {
        let (before, rest) = rust_type.split_at(at);
        let is_in_path = |letter| is_in_word(letter) || letter == ':';
        !before.ends_with(is_in_path) && !rest.split_at(name.len()).1.starts_with(is_in_path)
    })
}
