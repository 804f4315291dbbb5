//! Typed indices into a game's tables.

use std::marker::PhantomData;
use std::ops::Range;

macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub(crate) u32);

        impl $name {
            /// The position in its table, from 0.
            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl From<u32> for $name {
            #[inline]
            fn from(index: u32) -> Self {
                Self(index)
            }
        }
    };
}

id! {
    /// An infoset I of one player. Parents come before children.
    InfosetId
}
id! {
    /// A sequence σ = (I, a) of one player, or the empty one.
    SequenceId
}
id! {
    /// A node of the tree, in preorder.
    NodeId
}
id! {
    /// A terminal node z, in preorder.
    LeafId
}

impl SequenceId {
    /// The empty sequence ∅.
    pub const EMPTY: Self = Self(0);
}

impl NodeId {
    /// The root of the tree.
    pub const ROOT: Self = Self(0);
}

/// Consecutive ids.
#[derive(Clone, Debug)]
pub struct IdRange<Id>(Range<u32>, PhantomData<Id>);

impl<Id: From<u32>> IdRange<Id> {
    #[inline]
    pub(crate) fn new(start: u32, end: u32) -> Self {
        Self(start..end, PhantomData)
    }

    /// The ids as positions, for slicing a vector.
    #[inline]
    pub fn indices(&self) -> Range<usize> {
        self.0.start as usize..self.0.end as usize
    }
}

impl<Id: From<u32>> Iterator for IdRange<Id> {
    type Item = Id;

    #[inline]
    fn next(&mut self) -> Option<Id> {
        self.0.next().map(Id::from)
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

impl<Id: From<u32>> DoubleEndedIterator for IdRange<Id> {
    #[inline]
    fn next_back(&mut self) -> Option<Id> {
        self.0.next_back().map(Id::from)
    }
}

impl<Id: From<u32>> ExactSizeIterator for IdRange<Id> {}
