//! Users' text, stored end to end.

use hashbrown::HashTable;
use xxhash_rust::xxh3::xxh3_64;

pub(crate) type LabelId = u32;

#[derive(Debug)]
pub(crate) struct Labels {
    text: String,
    starts: Vec<usize>,
    index: HashTable<LabelId>,
}

impl Default for Labels {
    fn default() -> Self {
        Self {
            text: String::new(),
            starts: vec![0, 0],
            index: HashTable::new(),
        }
    }
}

impl Labels {
    pub const EMPTY: LabelId = 0;

    /// Stores `label` unless it was interned before.
    #[inline]
    pub fn intern(&mut self, label: &str) -> LabelId {
        if label.is_empty() {
            return Self::EMPTY;
        }
        let hash = xxh3_64(label.as_bytes());
        if let Some(&id) = self.index.find(hash, |&id| self.get(id) == label) {
            return id;
        }
        let id = self.add(label);
        let (text, starts) = (self.text.as_bytes(), &self.starts);
        let rehash = |&id: &LabelId| xxh3_64(&text[starts[id as usize]..starts[id as usize + 1]]);
        self.index.insert_unique(hash, id, rehash);
        id
    }

    /// Makes room for so many `bytes` of text, if the system has it.
    pub fn make_room(&mut self, bytes: usize) {
        _ = self.text.try_reserve(bytes);
    }

    /// Stores a `label` that is unlikely to repeat.
    pub fn add(&mut self, label: &str) -> LabelId {
        self.text.push_str(label);
        self.starts.push(self.text.len());
        self.starts.len() as LabelId - 2
    }

    #[inline]
    pub fn get(&self, label: LabelId) -> &str {
        &self.text[self.starts[label as usize]..self.starts[label as usize + 1]]
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.starts.windows(2).map(|at| &self.text[at[0]..at[1]])
    }

    /// Frees what only [`Self::intern`] needs.
    pub fn seal(&mut self) {
        self.index = HashTable::new();
    }

    pub fn bytes(&self) -> u64 {
        (self.text.len() + 8 * self.starts.len() + self.index.allocation_size()) as u64
    }
}

/// `infoset 3 ("late")`, or `infoset 3` without a label.
pub(crate) fn name_infoset(number: u64, label: &str) -> String {
    if label.is_empty() {
        format!("infoset {number}")
    } else {
        format!("infoset {number} ({label:?})")
    }
}

/// `"enter"`, or `action 2` without a label.
pub(crate) fn name_action(action: usize, label: &str) -> String {
    if label.is_empty() {
        format!("action {}", action + 1)
    } else {
        format!("{label:?}")
    }
}
