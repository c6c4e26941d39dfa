//! Makes a statement mean the same on MariaDB and MySQL, however its session is set.
//!
//! Both can change a variable for one statement: MariaDB by `SET STATEMENT .. FOR`, and MySQL by a `SET_VAR` hint.
//!
//! That comes too late for the variables by which the server parses a statement and reads its values. Asking for those
//! would cost every call a round trip. So on MariaDB each statement carries a test that fails it, before it has done
//! anything, in a session where they are unusual. We then set them aside, run it again and put them back.
//! A `Database` asks once for each of its own connections instead.

use std::borrow::Cow;

use super::unusual::IS_UNUSUAL;
use crate::dialect::Engine;
use crate::dialect_name::Dialect;
use crate::plan::Settings;
use crate::render::Rendered;
use crate::words::words;

/// The error of a statement whose test has failed: "variable can't be set to the value".
pub(super) const UNUSUAL_SESSION: u16 = 1231;

/// A lenient server would cut a value that is too long, and replace a key of 0.
const STRICT_MODES: &str = "STRICT_ALL_TABLES,NO_AUTO_VALUE_ON_ZERO";

/// The text to send for a statement.
pub(super) fn with_settings<'r>(
    rendered: &'r Rendered,
    engine: &Engine,
    is_known_usual: bool,
) -> Cow<'r, str> {
    match engine.dialect {
        Dialect::MariaDb
            if let Some(text) = with_set_statement(rendered, engine, is_known_usual) =>
        {
            text.into()
        }
        Dialect::MySql if let Some(text) = with_hints(rendered, engine) => text.into(),
        _ => Cow::Borrowed(&rendered.text),
    }
}

/// Calls `set` with the name and the value of each variable that the statement needs, other than `sql_mode`.
fn each_variable(rendered: &Rendered, engine: &Engine, mut set: impl FnMut(&str, &str)) {
    let switches = &rendered.turned_off;
    if !switches.is_empty() {
        set(
            "optimizer_switch",
            &format!("'{}=off'", switches.join("=off,")),
        );
    }
    for variable in engine.variables_for(rendered.settings) {
        set(variable.name, variable.value);
    }
}

/// `None` if the statement needs nothing.
fn with_set_statement(
    rendered: &Rendered,
    engine: &Engine,
    is_known_usual: bool,
) -> Option<String> {
    let mut modes = Cow::from(match rendered.settings.contains(Settings::ANY_GROUPING) {
        true => "REPLACE(@@sql_mode, 'ONLY_FULL_GROUP_BY', ',')",
        false => "@@sql_mode",
    });
    if rendered.settings.contains(Settings::STRICT_VALUES) {
        modes = ["CONCAT(", &modes, ", ',", STRICT_MODES, "')"]
            .concat()
            .into();
    }
    if !is_known_usual {
        modes = ["IF(", IS_UNUSUAL, ", 'unusual session', ", &modes, ")"]
            .concat()
            .into();
    }
    let mut settings = String::new();
    let mut set = |name: &str, value: &str| settings.extend([", ", name, " = ", value]);
    if !is_known_usual
        || rendered
            .settings
            .intersects(Settings::ANY_GROUPING | Settings::STRICT_VALUES)
    {
        set("sql_mode", &modes);
    }
    each_variable(rendered, engine, set);
    let (comment, statement) = rendered.parts();
    Some(
        [
            comment,
            "SET STATEMENT ",
            settings.strip_prefix(", ")?,
            " FOR ",
            statement,
        ]
        .concat(),
    )
}

/// `None` for a statement that takes no hint, such as CREATE TABLE.
fn with_hints(rendered: &Rendered, engine: &Engine) -> Option<String> {
    const HINTED: [&str; 5] = ["SELECT", "INSERT", "UPDATE", "DELETE", "REPLACE"];
    let mut words = words(&rendered.text, Dialect::MySql).peekable();
    let first = *words
        .peek()
        .filter(|first| first.is_among(&HINTED) || first.is_among(&["WITH", "EXPLAIN"]))?;
    let keyword = words.find(|word| word.depth == first.depth && word.is_among(&HINTED))?;
    let (before, after) = rendered.text.split_at_checked(keyword.end())?;

    let mut text = String::with_capacity(rendered.text.len() + 300);
    text.extend([before, " /*+"]);
    let mut set = |name: &str, value: &str| text.extend([" SET_VAR(", name, " = ", value, ")"]);
    // A hint takes only a constant, so it replaces all of the session's modes, and it cannot be empty. The user's own SQL keeps them.
    if rendered.settings.contains(Settings::STRICT_VALUES) {
        set(
            "sql_mode",
            &format!("'{STRICT_MODES},ERROR_FOR_DIVISION_BY_ZERO'"),
        );
    } else if !rendered.origin.is_raw() {
        set("sql_mode", "'NO_ENGINE_SUBSTITUTION'");
    }
    set("sql_select_limit", "18446744073709551615");
    set("sql_auto_is_null", "0");
    each_variable(rendered, engine, set);
    // The server reads only the first comment of hints, so the user's own must share ours.
    match after.trim_start().strip_prefix("/*+") {
        Some(own_hints) => text.extend([" ", own_hints]),
        None => text.extend([" */", after]),
    }
    Some(text)
}
