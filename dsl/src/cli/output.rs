//! Delivers the code: to standard output, to a file, or as a comparison with a file.

use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use super::{Failure, Outcome};

pub(super) fn print(text: &str) -> Outcome {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        // A reader such as `head` may stop early.
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

pub(super) fn replace(path: &Path, code: &str) -> Outcome {
    swap_in(path, code)
        .map_err(|error| Failure(format!("cannot write {}: {error}", path.display())))
}

/// Writes a new file beside the old one and renames it, so that no reader sees half of it.
fn swap_in(path: &Path, code: &str) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // A rename would replace a device or a pipe itself.
        return fs::write(path, code);
    }
    // Cargo would rebuild the crate of a file that was only touched.
    if fs::read(path).is_ok_and(|old| old == code.as_bytes()) {
        return Ok(());
    }
    // A symbolic link stays one.
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().unwrap_or(&path);
    // A temporary file is its owner's alone, unless it is opened as any other is.
    let mut new = tempfile::Builder::new().make_in(folder, |name| fs::File::create_new(name))?;
    if let Some(old) = old {
        new.as_file().set_permissions(old.permissions())?;
    }
    new.write_all(code.as_bytes())?;
    new.as_file().sync_all()?;
    new.persist(path)?;
    Ok(())
}

pub(super) fn check(path: &Path, code: &str) -> Outcome {
    let name = path.display().to_string();
    let file = fs::read_to_string(path)
        .map_err(|error| Failure(format!("cannot read {name}: {error}")))?;
    // Git may have changed the line ends.
    let file = file.replace("\r\n", "\n");
    if file == code {
        return Ok(());
    }
    let diff = similar::TextDiff::from_lines(file.as_str(), code);
    print(
        &diff
            .unified_diff()
            .header(&name, "the database")
            .to_string(),
    )?;
    Err(Failure(format!(
        "{name} differs from the database; to update it, give --output in place of --check, or neither if dsl.toml has the `output`"
    )))
}
