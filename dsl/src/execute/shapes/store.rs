//! One thread's templates, within a budget of bytes.

use std::collections::HashMap;
use std::hash::BuildHasherDefault;
use std::sync::Arc;

use super::key::Key;
use crate::plan::describe::Number;
use crate::render::Rendered;

const MOST_BYTES: usize = 1 << 20;
/// How many shapes that were met once are remembered, by their digests alone.
const SIGHTINGS: usize = 1024;

#[derive(Default)]
pub(super) struct Store {
    entries: HashMap<u64, Entry, BuildHasherDefault<Number>>,
    bytes: usize,
    sightings: Vec<u64>,
}

struct Entry {
    shape: Box<[u64]>,
    template: Option<Arc<Rendered>>,
}

pub(super) enum Known {
    /// `None` for a shape that no template can serve.
    Template(Option<Arc<Rendered>>),
    /// It was probably met before, so it is worth a template.
    Once,
    Never,
}

impl Store {
    #[inline]
    pub(super) fn find(&mut self, key: &Key) -> Known {
        let digest = key.digest();
        match self.entries.get(&digest) {
            Some(entry) if *entry.shape == *key.words => Known::Template(entry.template.clone()),
            _ => self.sight(digest),
        }
    }

    fn sight(&mut self, digest: u64) -> Known {
        self.sightings.resize(SIGHTINGS, 0);
        let place = self.sightings.get_mut(digest as usize % SIGHTINGS);
        match place.map(|place| std::mem::replace(place, digest)) {
            Some(earlier) if earlier == digest => Known::Once,
            _ => Known::Never,
        }
    }

    /// A full store starts again from nothing. The shapes that are in use are back after two calls each.
    pub(super) fn keep(&mut self, key: &Key, template: Option<Arc<Rendered>>) {
        let entry = Entry {
            shape: key.words.as_slice().into(),
            template,
        };
        // Emulations can make a small query's text large. Its shape is still kept, so as not to try again.
        let entry = if entry.bytes() > MOST_BYTES / 16 {
            Entry {
                template: None,
                ..entry
            }
        } else {
            entry
        };
        if self.bytes + entry.bytes() > MOST_BYTES {
            (self.entries, self.bytes) = Default::default();
        }
        self.bytes += entry.bytes();
        self.entries.insert(key.digest(), entry);
    }
}

impl Entry {
    fn bytes(&self) -> usize {
        let template = self.template.as_ref().map_or(0, |template| {
            size_of::<Rendered>() + template.text.len() + size_of_val(template.slots.as_slice())
        });
        // A hash table may be half empty.
        2 * size_of::<(u64, Self)>() + size_of_val(&*self.shape) + template
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(length: usize) -> Option<Arc<Rendered>> {
        Some(Arc::new(Rendered {
            text: "x".repeat(length),
            ..Rendered::default()
        }))
    }

    #[test]
    fn it_stays_within_its_bytes() {
        let mut store = Store::default();
        for number in 0..5000 {
            let key = Key {
                words: vec![number],
            };
            store.keep(&key, text(1000));
            assert!(matches!(store.find(&key), Known::Template(Some(_))));
            assert!(store.entries.len() * 1000 < MOST_BYTES);
        }
        let key = Key { words: vec![] };
        store.keep(&key, text(MOST_BYTES));
        assert!(matches!(store.find(&key), Known::Template(None)));
    }

    #[test]
    fn an_equal_digest_is_no_hit() {
        let [kept, other] = [vec![7], vec![0, 7]].map(|words| Key { words });
        assert_eq!(kept.digest(), other.digest());
        let mut store = Store::default();
        store.keep(&kept, text(1));
        assert!(matches!(store.find(&other), Known::Never));
    }
}
