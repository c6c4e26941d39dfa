//! Feeds the JSON parser, and says in plain words why it stopped.
//!
//! The parser reads one byte at a time, so this reader always knows where the parser is.

use std::cell::Cell;
use std::io::{self, Read};

use super::input::NOT_UTF_8;
use super::place::Lines;

/// How far to look on each side of a fault, in bytes.
const NEARBY: usize = 32;

/// Where the parser is. The parser holds the `Source`, so the code that it calls asks this instead.
#[derive(Default)]
pub(super) struct Progress {
    lines: Cell<Lines>,
    is_stopped: Cell<bool>,
}

impl Progress {
    pub(super) fn line(&self) -> u64 {
        self.lines.get().current()
    }

    /// After an error the parser reads on, to look for a closing bracket. This ends its input, so
    /// that the last byte read stays the faulty one.
    pub(super) fn stop(&self) {
        self.is_stopped.set(true);
    }
}

pub(super) struct Source<'a, R> {
    text: R,
    progress: &'a Progress,
    bytes: Vec<u8>,
    /// The position in `bytes` of the next byte to give out.
    next: usize,
    /// How many of `bytes` are known to be UTF-8. The parser gets no others, since it would take
    /// half of a Shift JIS letter for a backslash, and report a bad escape.
    valid: usize,
}

impl<'a, R: Read> Source<'a, R> {
    pub(super) fn new(text: R, progress: &'a Progress) -> Self {
        Self {
            text,
            progress,
            bytes: Vec::new(),
            next: 0,
            valid: 0,
        }
    }

    fn refill(&mut self) -> io::Result<()> {
        const CHUNK: u64 = 1 << 16;
        let done = self.next.saturating_sub(NEARBY);
        self.bytes.drain(..done);
        self.next -= done;
        self.valid -= done;
        (&mut self.text).take(CHUNK).read_to_end(&mut self.bytes)?;
        let unchecked = self.bytes.get(self.valid..).unwrap_or_default();
        self.valid += str::from_utf8(unchecked).map_or_else(|error| error.valid_up_to(), str::len);
        Ok(())
    }

    /// The cause of the parser's error.
    pub(super) fn explain(mut self, error: &serde_json::Error) -> String {
        let reason = without_position(error);
        if error.is_eof() {
            format!("the file ends too soon ({reason})")
        } else if !error.is_syntax() || self.refill().is_err() {
            reason
        } else if reason.starts_with("control character") {
            "a string holds a raw line break, tab or other control character; escape it, or close the string".into()
        } else if reason.contains("escape") {
            format!("{reason}; a backslash in a string is written `\\\\`")
        } else {
            self.common_mistake().unwrap_or(reason)
        }
    }

    /// Recognizes what JavaScript, Python or a person would write at the last byte read.
    fn common_mistake(&self) -> Option<String> {
        let (before, after) = self.bytes.split_at_checked(self.next.checked_sub(1)?)?;
        let letters = |byte: &&u8| byte.is_ascii_alphabetic();
        let start = before.len() - before.iter().rev().take_while(letters).count();
        let word = self.bytes.iter().skip(start).take_while(letters);
        let word: String = word.take(NEARBY).copied().map(char::from).collect();
        let is_any_of = |words: &[&str]| words.iter().any(|one| one.eq_ignore_ascii_case(&word));
        Some(match (before, after) {
            (_, [b'/', b'/' | b'*', ..] | [b'#', ..]) => {
                "JSON does not allow a comment; remove it".into()
            }
            (_, [b'`', b'`', b'`', ..]) => {
                "it is the fence of a Markdown code block; remove it".into()
            }
            (_, [b'\'', ..]) => "JSON needs double quotes, not single ones".into(),
            ([.., b'0'..=b'9', b','], [b'0'..=b'9', ..]) => {
                "a JSON number cannot hold a comma; write it with a point, or put it in quotes"
                    .into()
            }
            _ if is_any_of(&["NaN", "Infinity", "inf"]) => {
                format!("JSON has no `{word}`; write `null`, or put it in quotes for a float field")
            }
            _ if word.is_empty() || ["true", "false", "null"].contains(&word.as_str()) => {
                return None;
            }
            _ => format!(
                "`{word}` is not JSON; keys and text need double quotes, and the only bare words are `true`, `false` and `null`"
            ),
        })
    }
}

impl<R: Read> Read for Source<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.progress.is_stopped.get() {
            return Ok(0);
        }
        if self.next == self.valid {
            self.refill()?;
        }
        let (Some(slot), Some(&byte)) = (buffer.first_mut(), self.bytes.get(self.next)) else {
            return Ok(0);
        };
        let mut lines = self.progress.lines.get();
        lines.pass(byte);
        self.progress.lines.set(lines);
        if self.next == self.valid {
            return Err(io::Error::new(io::ErrorKind::InvalidData, NOT_UTF_8));
        }
        *slot = byte;
        self.next += 1;
        Ok(1)
    }
}

/// The parser's message without its "at line 1 column 2", since we name the place ourselves.
pub(super) fn without_position(error: &serde_json::Error) -> String {
    let message = error.to_string();
    let position = format!(" at line {} column {}", error.line(), error.column());
    message.strip_suffix(&position).unwrap_or(&message).into()
}
