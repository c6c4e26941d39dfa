//! Reads a `sqlite:` or `file:` URL.

use std::hash::{BuildHasher, RandomState};
use std::path::Path;

use percent_encoding::percent_decode_str;

use crate::error::{Error, Result};

pub(super) struct Location {
    /// A `file:` URI.
    pub(super) uri: String,
    pub(super) is_in_memory: bool,
    /// It names a file that does not exist yet.
    pub(super) is_new: bool,
}

/// `rest` follows the scheme's colon.
pub(super) fn read(rest: &str) -> Result<Location> {
    /// SQLite ignores any other.
    const KNOWN: [&str; 7] = [
        "mode",
        "cache",
        "immutable",
        "vfs",
        "nolock",
        "psow",
        "modeof",
    ];
    let rest = rest.strip_prefix("//").unwrap_or(rest);
    let rest = rest
        .strip_prefix("file://")
        .or(rest.strip_prefix("file:"))
        .unwrap_or(rest);
    let (path, text) = rest.split_once('?').unwrap_or((rest, ""));
    let mut parameters = text.split('&').filter(|parameter| !parameter.is_empty());
    let mut names = parameters
        .clone()
        .map(|pair| pair.split_once('=').map_or(pair, |(name, _)| name));
    if let Some(name) = names.find(|name| !KNOWN.contains(name)) {
        return Err(Error::configuration(format!(
            "the URL is not valid: SQLite has no parameter `{name}`; set a PRAGMA with `on_connect`"
        )));
    }
    let is_in_memory = path == ":memory:" || parameters.any(|parameter| parameter == "mode=memory");
    let uri = if is_in_memory {
        // Under this file system, the connections of a process share a database whose name starts with a slash.
        format!("file:/dsl-{:x}?vfs=memdb", RandomState::new().hash_one(0))
    } else if path.is_empty() {
        return Err(Error::configuration(
            "the URL names no file; write `sqlite://path` or `sqlite::memory:`",
        ));
    } else {
        // After two slashes SQLite would expect a host, and after `#` it would read no further.
        let host = if path.starts_with('/') { "//" } else { "" };
        format!("file:{host}{}?{text}", path.replace('#', "%23"))
    };
    let file = percent_decode_str(path).decode_utf8();
    Ok(Location {
        uri,
        is_in_memory,
        is_new: !is_in_memory && file.is_ok_and(|file| !Path::new(&*file).exists()),
    })
}
