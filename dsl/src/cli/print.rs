//! Writes a module as Rust, in the layout that rustfmt would give it.
//!
//! Text from the database appears only inside a string literal or a comment of one line.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use super::module::{Attribute, Item, Kind, Member, Module};
use crate::types::Type;

/// rustfmt breaks a longer line.
const LINE: usize = 100;
/// It also breaks an attribute that has several entries and is longer than this between its brackets.
const ENTRIES: usize = 70;
/// It leaves a list of derives of this length on one line.
const DERIVES: usize = 85;
const INDENT: &str = "    ";

pub(super) fn module(module: &Module, further_derives: &[String]) -> String {
    let mut imports = BTreeMap::<_, BTreeSet<&str>>::new();
    for (source, names) in module.builtins.iter().filter_map(|ty| import(*ty)) {
        imports.entry(source).or_default().extend(names);
    }
    let mut paragraphs = vec![header(&imports.keys().copied().collect::<Vec<_>>())];
    let derives = module.items.iter().map(|item| {
        if item.kind == Kind::Table {
            "Table"
        } else {
            "SqlType"
        }
    });
    imports.entry("dsl").or_default().extend(derives);
    let uses = imports.iter().filter_map(|(source, names)| {
        match names.iter().copied().collect::<Vec<_>>()[..] {
            [] => None,
            [name] => Some(format!("use {source}::{name};")),
            ref names => Some(format!("use {source}::{{{}}};", names.join(", "))),
        }
    });
    paragraphs.push(uses.collect());
    paragraphs.push(
        module
            .notes
            .iter()
            .map(|note| format!("// {note}"))
            .collect(),
    );
    paragraphs.extend(module.items.iter().map(|each| item(each, further_derives)));
    let paragraphs = paragraphs
        .iter()
        .filter(|lines| !lines.is_empty())
        .map(|lines| lines.join("\n") + "\n");
    paragraphs.collect::<Vec<_>>().join("\n")
}

/// The crate that a type comes from, whose name is also that of its feature, and what to import from it.
fn import(ty: Type) -> Option<(&'static str, &'static [&'static str])> {
    Some(match ty {
        Type::Date => ("chrono", &["NaiveDate"]),
        Type::Time => ("chrono", &["NaiveTime"]),
        Type::Timestamp => ("chrono", &["NaiveDateTime"]),
        Type::TimestampUtc => ("chrono", &["DateTime", "Utc"]),
        Type::Decimal => ("rust_decimal", &["Decimal"]),
        Type::Uuid => ("uuid", &["Uuid"]),
        Type::Json => ("serde_json", &[]),
        _ => return None,
    })
}

fn header(crates: &[&str]) -> Vec<String> {
    let needs = match crates {
        [] => "// It needs only the crate `dsl`, with the feature of your driver.".to_owned(),
        _ => format!(
            "// It needs these crates, and the features of `dsl` with the same names: {}.",
            crates.join(", ")
        ),
    };
    vec!["// Written by `dsl structs`.".to_owned(), needs]
}

fn item(item: &Item, further_derives: &[String]) -> Vec<String> {
    let (derives, opening) = match item.kind {
        Kind::Table => (
            "Table, Debug, Clone, PartialEq",
            format!("pub struct {} {{", item.name),
        ),
        Kind::Enum => (
            "SqlType, Debug, Clone, Copy, PartialEq, Eq",
            format!("pub enum {} {{", item.name),
        ),
        Kind::Id(ty) => (
            match ty {
                Type::Text | Type::Bytes => {
                    "SqlType, Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash"
                }
                _ => "SqlType, Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash",
            },
            format!("pub struct {}(pub {});", item.name, ty.rust_name()),
        ),
        Kind::Newtype => (
            "SqlType, Debug, Clone, PartialEq, Eq",
            format!("pub struct {}(pub String);", item.name),
        ),
    };
    let mut lines: Vec<_> = item.notes.iter().map(|note| format!("// {note}")).collect();
    lines.extend(doc(item.doc.as_deref()));
    let mut derives: Vec<_> = derives.split(", ").collect();
    for further in further_derives {
        if !derives.contains(&further.as_str()) {
            derives.push(further);
        }
    }
    let derives = derives.join(", ");
    lines.push(format!("#[derive({derives})]"));
    let is_too_wide = |attribute: &Attribute| {
        matches!(attribute, Attribute::Fields(..)) && entry(attribute).len() > ENTRIES
    };
    if opening.len() > LINE
        || derives.len() > DERIVES
        || item.attributes.iter().any(is_too_wide)
        || item
            .members
            .iter()
            .any(|member| INDENT.len() + declaration(member).len() > LINE)
    {
        lines.push("#[rustfmt::skip]".to_owned());
    }
    if repeats_a_field(&item.attributes) {
        lines.push("#[allow(clippy::duplicated_attributes)]".to_owned());
    }
    lines.extend(attributes(&item.attributes, LINE));
    lines.push(opening);
    for member in &item.members {
        let own = [
            doc(member.doc.as_deref()),
            attributes(&member.attributes, LINE - INDENT.len()),
            vec![declaration(member)],
        ];
        lines.extend(own.concat().iter().map(|line| format!("{INDENT}{line}")));
    }
    lines.extend(matches!(item.kind, Kind::Table | Kind::Enum).then(|| "}".to_owned()));
    lines
}

fn declaration(member: &Member) -> String {
    match &member.rust_type {
        Some(rust_type) => format!("pub {}: {rust_type},", member.name),
        None => format!("{},", member.name),
    }
}

/// Clippy takes `index(a, b), index(a, c)` for one attribute that was given twice.
fn repeats_a_field(attributes: &[Attribute]) -> bool {
    let mut seen = HashSet::new();
    attributes.iter().any(|attribute| matches!(attribute, Attribute::Fields(key, fields) if fields.iter().any(|field| !seen.insert((key, field)))))
}

fn entry(attribute: &Attribute) -> String {
    match attribute {
        Attribute::Flag(key) => (*key).to_owned(),
        Attribute::Text(key, text) => format!("{key} = {text:?}"),
        Attribute::Code(key, code) => format!("{key} = {code}"),
        Attribute::Given(entry) => entry.code.clone(),
        Attribute::Fields(key, fields) => format!("{key}({})", fields.join(", ")),
        Attribute::Group(key, parts) => format!(
            "{key}({})",
            parts.iter().map(entry).collect::<Vec<_>>().join(", ")
        ),
    }
}

/// Fills as many `#[dsl(..)]` as it takes to keep each on one line of this width. Only a long string needs three.
fn attributes(attributes: &[Attribute], width: usize) -> Vec<String> {
    let mut groups: Vec<(String, &Attribute)> = Vec::new();
    for attribute in attributes {
        let entry = entry(attribute);
        match groups.last_mut() {
            Some((group, _)) if group.len() + ", ".len() + entry.len() <= ENTRIES => {
                *group = format!("{group}, {entry}")
            }
            _ => groups.push((entry, attribute)),
        }
    }
    let lines = |(group, first): (String, &Attribute)| {
        let line = format!("#[dsl({group})]");
        match (matches!(first, Attribute::Text(..))
            || matches!(first, Attribute::Given(entry) if entry.code.ends_with('"')))
            && unicode_width::UnicodeWidthStr::width(line.as_str()) >= width
        {
            true => vec![
                "#[dsl(".to_owned(),
                format!("{INDENT}{group}"),
                ")]".to_owned(),
            ],
            false => vec![line],
        }
    };
    groups.into_iter().flat_map(lines).collect()
}

/// rustdoc would run a fenced or indented block as a test, so spaces are merged, and signs that start a fence, a link or HTML are escaped.
fn doc(comment: Option<&str>) -> Vec<String> {
    // The compiler refuses those that change the direction of text.
    let is_gap = |letter: char| {
        letter.is_whitespace()
            || letter.is_control()
            || matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    let line = |text: &str| {
        let words = text.split(is_gap).filter(|word| !word.is_empty());
        let text = ["///"]
            .into_iter()
            .chain(words)
            .collect::<Vec<_>>()
            .join(" ");
        let escaped = [
            ("\\", r"\\"),
            ("```", r"\`\`\`"),
            ("~~~", r"\~\~\~"),
            ("[", r"\["),
            ("<", r"\<"),
        ];
        escaped
            .iter()
            .fold(text, |text, (sign, escape)| text.replace(sign, escape))
    };
    comment
        .unwrap_or_default()
        .trim_matches(is_gap)
        .lines()
        .map(line)
        .collect()
}
