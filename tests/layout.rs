//! The direction of the library's imports, which `docs/architecture.md` describes.

use std::fs;
use std::path::{Path, PathBuf};

/// A module may use those of its own layer and of the earlier ones.
const LAYERS: &[&[&str]] = &[
    &["macros", "derives", "dialect_name"],
    &["error", "words"],
    &["types"],
    &["schema"],
    &["plan"],
    &["expr", "query"],
    &["dialect"],
    &["rewrite"],
    &["render"],
    &["execute"],
    &["driver"],
    // `files` is public under the second name.
    &["files", "datafusion"],
    &["cache"],
    &["database"],
    &["migrate"],
    &["blocking"],
    &["cli"],
    &["prelude", "lib"],
];

fn layer(module: &str) -> Option<usize> {
    LAYERS.iter().position(|layer| layer.contains(&module))
}

/// Each source file's path below `dsl/src`, and its code without comments.
fn sources() -> Vec<(PathBuf, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("dsl/src");
    let (mut pending, mut found) = (vec![root.clone()], Vec::new());
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(
                fs::read_dir(path)
                    .unwrap()
                    .map(|entry| entry.unwrap().path()),
            );
        } else {
            let text = fs::read_to_string(&path).unwrap();
            let code: Vec<_> = text
                .lines()
                .filter(|line| !line.trim_start().starts_with("//"))
                .collect();
            found.push((
                path.strip_prefix(&root).unwrap().to_owned(),
                code.join("\n"),
            ));
        }
    }
    assert!(found.len() > 100, "the sources were not found");
    found
}

/// What follows each `crate::` that is no earlier module. A re-export or a `{` counts too, since it would hide its module.
fn later_imports<'a>(module: &str, code: &'a str) -> Vec<&'a str> {
    let own = layer(module).unwrap_or_else(|| panic!("`{module}` has no layer"));
    code.match_indices("crate::")
        // A macro's `$crate::` is resolved where the macro is used.
        .filter(|(at, _)| !code[..*at].ends_with('$'))
        .filter_map(|(at, found)| {
            code[at + found.len()..]
                .split(|letter: char| !letter.is_alphanumeric() && letter != '_')
                .next()
        })
        .filter(|used| layer(used).is_none_or(|used| used > own))
        .collect()
}

#[test]
fn no_module_uses_a_later_one() {
    assert_eq!(
        later_imports(
            "plan",
            "use crate::types::Type; use crate::render::Rendered; use crate::Sql;"
        ),
        ["render", "Sql"]
    );
    let mut wrong = Vec::new();
    for (path, code) in sources() {
        let module = Path::new(path.iter().next().unwrap())
            .file_stem()
            .unwrap()
            .to_str()
            .unwrap();
        if layer(module) != layer("lib") {
            wrong.extend(
                later_imports(module, &code)
                    .iter()
                    .map(|used| format!("{} uses `crate::{used}`", path.display())),
            );
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

/// The renderer may ask an engine how it spells things. It must not see the engine's rules, or tell one engine from another.
#[test]
fn the_renderer_knows_no_bug() {
    let forbidden = ["Rule", "rules", ".hooks(", "Dialect", "turn_off", ".need("];
    let (of_renderer, others): (Vec<_>, Vec<_>) = sources()
        .into_iter()
        .partition(|(path, _)| path.starts_with("render"));
    assert!(of_renderer.len() > 10);
    for word in forbidden {
        assert!(
            others.iter().any(|(_, code)| code.contains(word)),
            "`{word}` is no longer a name in the library"
        );
        for (path, code) in &of_renderer {
            assert!(!code.contains(word), "{} has `{word}`", path.display());
        }
    }
}

#[test]
fn rules_are_defined_only_in_the_dialect() {
    let (allowed, wrong): (Vec<_>, Vec<_>) = (sources().into_iter())
        .filter(|(_, code)| code.contains("Rule::NOTHING"))
        .map(|(path, _)| path)
        .partition(|path| path.starts_with("dialect"));
    assert!(!allowed.is_empty());
    assert!(wrong.is_empty(), "{wrong:#?}");
}
