//! Opens a file: its format and its encoding come from its first bytes, never from its name.

use std::fs::File;
use std::io::{BufReader, Cursor, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::FileOptions;

/// Why a file cannot be read. The caller adds its path.
pub(super) type Reading<T> = Result<T, String>;

pub(super) const NOT_UTF_8: &str = "the text is not UTF-8; name its encoding with `FileOptions::encoding`, such as \"windows-1252\"";

pub(super) struct Text {
    /// Enough of the start to find a header in.
    pub(super) start: Vec<u8>,
    pub(super) was_transcoded: bool,
    rest: Box<dyn Read>,
}

impl Text {
    pub(super) fn into_reader(self) -> impl Read {
        BufReader::with_capacity(1 << 16, Cursor::new(self.start).chain(self.rest))
    }

    pub(super) fn is_json(&self) -> bool {
        let mut signs = self.start.iter().filter(|byte| !byte.is_ascii_whitespace());
        matches!(
            (signs.next(), signs.next()),
            (Some(b'{'), Some(b'"' | b'}')) | (Some(b'['), Some(b'{' | b'[' | b']'))
        )
    }
}

fn read_start(reader: &mut impl Read, bytes: u64) -> Reading<Vec<u8>> {
    let mut start = Vec::new();
    reader
        .take(bytes)
        .read_to_end(&mut start)
        .map_err(|error| error.to_string())?;
    Ok(start)
}

/// Gives `None` for Parquet.
pub(super) fn open(path: &Path, options: &FileOptions) -> Reading<Option<Text>> {
    let mut file = File::open(path).map_err(|error| error.to_string())?;
    let magic = read_start(&mut file, 4)?;
    let named = options.encoding.as_ref().map(|label| {
        Encoding::for_label(label.as_bytes())
            .ok_or_else(|| format!("`{label}` is not a known encoding"))
    });
    let encoding = match (magic.as_slice(), Encoding::for_bom(&magic)) {
        (b"PAR1", _) => return Ok(None),
        (b"PK\x03\x04" | b"\xD0\xCF\x11\xE0", _) => {
            return Err("it is a spreadsheet or an archive; save it as CSV".into());
        }
        ([0x1F, 0x8B, ..], _) => return Err("it is compressed; unpack it first".into()),
        (b"\xFF\xFE\0\0" | b"\0\0\xFE\xFF", _) => {
            return Err("it is UTF-32; save it as UTF-8".into());
        }
        (_, Some((marked, _))) => marked,
        // UTF-16 with no mark shows in its ASCII letters.
        ([1..=127, 0, 1..=127, 0], _) => UTF_16LE,
        ([0, 1..=127, 0, 1..=127], _) => UTF_16BE,
        _ => named.transpose()?.unwrap_or(UTF_8),
    };
    let was_transcoded = encoding != UTF_8;
    let mut decoder = DecodeReaderBytesBuilder::new();
    // UTF-8 passes through unrepaired, so that a bad byte is an error later.
    decoder
        .encoding(was_transcoded.then_some(encoding))
        .utf8_passthru(true)
        .strip_bom(true);
    let mut rest = Box::new(decoder.build(Cursor::new(magic).chain(file)));
    Ok(Some(Text {
        start: read_start(&mut rest, 1 << 18)?,
        was_transcoded,
        rest,
    }))
}

/// A transcoder puts this sign for bytes that its encoding does not have.
pub(super) fn check_transcoded(text: &str) -> Reading<()> {
    if text.contains(char::REPLACEMENT_CHARACTER) {
        Err("the text is not valid in the file's encoding; see `FileOptions::encoding`".into())
    } else {
        Ok(())
    }
}

/// Spaces of any kind, and the invisible signs that editors leave behind.
pub(super) fn trim(text: &str) -> &str {
    text.trim_matches(|letter: char| {
        letter.is_whitespace() || matches!(letter, '\u{FEFF}' | '\u{200B}' | '\x1A')
    })
}
