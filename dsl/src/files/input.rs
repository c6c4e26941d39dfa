//! Opens a file. Its format comes from its first bytes, never from its name.

use std::borrow::Cow;
use std::fs::File;
use std::io::{BufReader, Cursor, Read};
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_8};

use super::FileOptions;
use crate::error::Error;
use crate::types::SqlValue;

/// A result whose error says why a file cannot be read. `about` adds the file's path.
pub(super) type Reading<T> = Result<T, String>;

/// Takes the values of a file's rows, one row at a time.
pub(super) type EachRow<'a> = &'a mut dyn FnMut(&[SqlValue]) -> Reading<()>;

pub(super) fn about(path: &Path) -> impl Fn(String) -> Error {
    move |reason| Error::File {
        path: path.to_owned(),
        reason,
    }
}

pub(super) const NOT_UTF_8: &str = "the text is not UTF-8; name its encoding with `FileOptions::encoding`, such as \"windows-1252\" or \"utf-16le\"";

/// An open text file, which reads as UTF-8.
pub(super) struct Text {
    pub(super) path: PathBuf,
    /// The first part of the text, long enough to hold the header.
    pub(super) start: Vec<u8>,
    /// Whether the file itself is in another encoding.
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

    /// Whether it starts as faulty JSON might: after a comment, or with keys in the wrong quotes.
    pub(super) fn resembles_json(&self) -> bool {
        let start = String::from_utf8_lossy(&self.start);
        let start = after_comments(&start);
        match start.strip_prefix('[') {
            Some(items) => after_comments(items)
                .starts_with(|sign| matches!(sign, '{' | '[' | ']' | '"' | '0'..='9')),
            None => start.starts_with('{'),
        }
    }
}

/// Skips white space, comments and the opening line of a Markdown code block.
fn after_comments(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        let comment_and_rest = match text.as_bytes() {
            [b'/', b'/', ..] | [b'#', ..] | [b'`', b'`', b'`', ..] => text.split_once(['\n', '\r']),
            [b'/', b'*', ..] => text.split_once("*/"),
            _ => return text,
        };
        text = comment_and_rest.map_or("", |(_, rest)| rest);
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

/// Opens a text file. Gives `None` if the file is Parquet.
pub(super) fn open(path: &Path, options: &FileOptions) -> Reading<Option<Text>> {
    let mut file = File::open(path).map_err(|error| error.to_string())?;
    let magic = read_start(&mut file, 4)?;
    let named = options.encoding.as_ref().map(|label| {
        Encoding::for_label(label.as_bytes())
            .ok_or_else(|| format!("`{label}` is not a known encoding"))
    });
    match magic.as_slice() {
        b"PAR1" => return Ok(None),
        b"PK\x03\x04" | b"\xD0\xCF\x11\xE0" => {
            return Err("it is a spreadsheet or an archive; save it as CSV".into());
        }
        [0x1F, 0x8B, ..] => return Err("it is compressed; unpack it first".into()),
        b"\xFF\xFE\0\0" | b"\0\0\xFE\xFF" => return Err("it is UTF-32; save it as UTF-8".into()),
        _ => {}
    }
    let (encoding, mark) =
        Encoding::for_bom(&magic).unwrap_or((named.transpose()?.unwrap_or(UTF_8), 0));
    let mut rest: Box<dyn Read> =
        Box::new(Cursor::new(magic.get(mark..).unwrap_or_default().to_vec()).chain(file));
    // UTF-8 is checked as it is read, so that an error can name its line.
    let was_transcoded = encoding != UTF_8;
    if was_transcoded {
        let bytes = read_start(&mut rest, u64::MAX)?;
        let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes);
        let text = text.ok_or_else(|| {
            format!(
                "the text is not valid {}; see `FileOptions::encoding`",
                encoding.name()
            )
        })?;
        rest = Box::new(Cursor::new(text.into_owned()));
    }
    Ok(Some(Text {
        path: path.to_owned(),
        start: read_start(&mut rest, 1 << 18)?,
        was_transcoded,
        rest,
    }))
}

/// Rewrites the full-width digits and signs of East Asian keyboards, such as `１２．５`, in ASCII.
pub(super) fn narrow(text: &str) -> Cow<'_, str> {
    const DISTANCE: u32 = '！' as u32 - '!' as u32;
    if text.is_ascii() {
        return text.into();
    }
    let narrowed = |sign| match sign {
        '！'..='～' => char::from_u32(u32::from(sign) - DISTANCE).unwrap_or(sign),
        _ => sign,
    };
    text.chars().map(narrowed).collect()
}

/// Trims spaces of any kind, and the invisible signs that editors leave behind.
pub(super) fn trim(text: &str) -> &str {
    let is_visible = |end: Option<&u8>| end.is_some_and(u8::is_ascii_graphic);
    if is_visible(text.as_bytes().first()) && is_visible(text.as_bytes().last()) {
        return text;
    }
    text.trim_matches(|letter: char| {
        letter.is_whitespace() || matches!(letter, '\u{FEFF}' | '\u{200B}' | '\x1A')
    })
}
