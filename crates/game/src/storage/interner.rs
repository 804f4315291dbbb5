//! Lists that are stored once however often they repeat.

use std::ops::Range;

use bytemuck::{Pod, cast_slice};
use hashbrown::HashTable;
use xxhash_rust::xxh3::xxh3_64;

/// Distinct lists, end to end, numbered from 0 as they first appear. Lists are equal if their
/// bits are.
#[derive(Clone, Debug)]
pub struct Interner<T> {
    items: Vec<T>,
    starts: Vec<u32>,
    /// Each list's number and hash, so that growing the table reads no list.
    index: HashTable<[u32; 2]>,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self {
            items: Vec::new(),
            starts: vec![0],
            index: HashTable::new(),
        }
    }
}

impl<T: Pod> Interner<T> {
    /// The number of `list`, which is added if it is new.
    #[inline]
    pub fn intern(&mut self, list: &[T]) -> u32 {
        let bytes: &[u8] = cast_slice(list);
        let hash = xxh3_64(bytes) as u32;
        let spread = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        let same =
            |&[id, other]: &[u32; 2]| other == hash && cast_slice::<T, u8>(self.get(id)) == bytes;
        if let Some(&[id, _]) = self.index.find(spread(hash), same) {
            return id;
        }
        let id = self.lists() as u32;
        self.items.extend_from_slice(list);
        let end = u32::try_from(self.items.len()).expect("the limit on nodes bounds the lists");
        self.starts.push(end);
        self.index
            .insert_unique(spread(hash), [id, hash], |entry| spread(entry[1]));
        id
    }

    /// How many lists there are.
    pub fn lists(&self) -> usize {
        self.starts.len() - 1
    }

    /// Where the list with this number lies in [`Self::items`].
    #[inline]
    pub fn range(&self, id: u32) -> Range<usize> {
        let bounds = &self.starts[id as usize..id as usize + 2];
        bounds[0] as usize..bounds[1] as usize
    }

    /// The list with this number.
    #[inline]
    pub fn get(&self, id: u32) -> &[T] {
        &self.items[self.range(id)]
    }

    /// Every list, in the order of their numbers.
    pub fn iter(&self) -> impl Iterator<Item = &[T]> {
        (0..self.lists() as u32).map(|id| self.get(id))
    }

    /// Every list, end to end.
    #[inline]
    pub fn items(&self) -> &[T] {
        &self.items
    }

    /// Frees what only [`Self::intern`] needs. Lists added later do not match earlier ones.
    pub fn seal(&mut self) {
        self.index = HashTable::new();
    }

    /// Seals it and replaces each item.
    pub fn rewrite(&mut self, new: impl Fn(T) -> T) {
        self.seal();
        self.items.iter_mut().for_each(|item| *item = new(*item));
    }

    /// Adds the lists of `other`, with each item replaced, and gives their numbers here.
    pub(crate) fn absorb(&mut self, other: &Self, new: impl Fn(usize, T) -> T) -> Vec<u32> {
        let mut changed = Vec::new();
        let add = |list: &[T]| {
            changed.clear();
            changed.extend(list.iter().enumerate().map(|(at, &item)| new(at, item)));
            self.intern(&changed)
        };
        other.iter().map(add).collect()
    }

    /// The memory in use.
    pub fn bytes(&self) -> u64 {
        (size_of_val(&self.items[..]) + 4 * self.starts.len() + self.index.allocation_size()) as u64
    }
}
