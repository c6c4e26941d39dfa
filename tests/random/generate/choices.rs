//! The random choices behind a statement, and the means to simplify them.

/// The choices that made one step, term or test.
#[derive(Clone, Copy, PartialEq)]
pub struct Part {
    start: usize,
    end: usize,
    depth: usize,
}

#[derive(Clone, Default)]
pub struct Choices {
    pub bytes: Vec<u8>,
    /// Parts to make as simple as can be. Their bytes are skipped, so the rest keeps its meaning.
    pub muted: Vec<Part>,
    /// The parts read so far, each before those inside it.
    pub parts: Vec<Part>,
    pub position: usize,
    depth: usize,
    is_muted: bool,
}

impl Choices {
    pub fn new(bytes: Vec<u8>, muted: Vec<Part>) -> Self {
        Self {
            bytes,
            muted,
            ..Self::default()
        }
    }

    pub(super) fn next(&mut self) -> u8 {
        if self.is_muted || self.remaining() == 0 {
            return 0;
        }
        self.position += 1;
        self.bytes[self.position - 1]
    }

    pub(super) fn remaining(&self) -> usize {
        self.bytes.len() - self.position
    }

    pub(super) fn is_muted(&self) -> bool {
        self.is_muted
    }
}

impl super::Tape {
    /// Makes one part, which shrinking can then mute as a whole.
    pub(super) fn part<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        let choices = &mut self.choices;
        if choices.is_muted {
            return make(self);
        }
        let (start, depth, at) = (choices.position, choices.depth, choices.parts.len());
        let is_here = |part: &&Part| (part.start, part.depth) == (start, depth);
        if let Some(part) = choices.muted.iter().find(is_here) {
            (choices.position, choices.is_muted) = (part.end, true);
            let made = make(self);
            self.choices.is_muted = false;
            return made;
        }
        choices.depth += 1;
        let made = make(self);
        let end = self.choices.position;
        self.choices.depth -= 1;
        self.choices.parts.insert(at, Part { start, end, depth });
        made
    }
}
