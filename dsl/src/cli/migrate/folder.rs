//! The folder of the migrations, whose file `index` lists them in order.

use std::fs;
use std::path::Path;

use crate::cli::{Failure, Outcome};
use crate::migrate::history::History;

pub(super) fn text(path: &Path) -> Outcome<String> {
    fs::read_to_string(path)
        .map_err(|error| Failure(format!("cannot read {}: {error}", path.display())))
}

pub(super) fn read(folder: &Path) -> Outcome<History> {
    let (index, mut files) = (text(&folder.join("index"))?, Vec::new());
    for (line, number) in index
        .trim_start_matches('\u{FEFF}')
        .lines()
        .map(str::trim)
        .zip(1..)
        .filter(|(line, _)| !line.is_empty())
    {
        let name = line.strip_suffix(".toml").unwrap_or(line);
        let file = text(&folder.join(format!("{name}.toml")));
        files.push((
            name,
            file.map_err(|Failure(reason)| {
                Failure(format!("line {number} of the index: {reason}"))
            })?,
        ));
    }
    // A merge can lose a line of the index, and that migration would then never run.
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        if let Some(name) = entry.file_name().to_string_lossy().strip_suffix(".toml")
            && files.iter().all(|(listed, _)| *listed != name)
        {
            return Err(Failure(format!(
                "{} is not listed in {}; add its name there, or remove it",
                entry.path().display(),
                folder.join("index").display()
            )));
        }
    }
    Ok(History::parse(
        files.iter().map(|(name, text)| (*name, text.as_str())),
    )?)
}
