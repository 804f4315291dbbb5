//! The moves that lead to the next node of a [`Builder`](crate::Builder), and to earlier nodes that
//! an error may have to name.

use crate::Place;
use crate::storage::columns::CHANCE;

/// How many of the last moves an error shows.
const MOVES_SHOWN: usize = 24;

#[derive(Clone, Copy)]
pub(crate) struct Move {
    pub mover: u32,
    /// A player's first sequence there, or chance's list of labels.
    pub at: u32,
    pub action: u32,
}

/// A move whose children are still arriving.
struct OpenMove {
    taken: Move,
    actions: u32,
    /// The mover's sequence before the move.
    sequence: u32,
}

pub(crate) struct Path {
    open: Vec<OpenMove>,
    sequences: Vec<u32>,
    /// Remembered moves, each with the link before it. Links count from 1, and 0 is the root.
    links: Vec<(Move, u32)>,
    /// The links of the first open moves, as far as they are remembered.
    linked: Vec<u32>,
}

impl Path {
    pub fn new(players: usize) -> Self {
        Self {
            open: Vec::new(),
            sequences: vec![0; players],
            links: Vec::new(),
            linked: Vec::new(),
        }
    }

    #[inline]
    pub fn depth(&self) -> usize {
        self.open.len()
    }

    /// Each player's last sequence.
    #[inline]
    pub fn sequences(&self) -> &[u32] {
        &self.sequences
    }

    #[inline]
    pub fn follows_chance(&self) -> bool {
        self.open.last().is_some_and(|it| it.taken.mover == CHANCE)
    }

    /// Takes the first action of a move.
    #[inline]
    pub fn enter(&mut self, mover: u32, at: u32, actions: usize) {
        let own = self.sequences.get_mut(mover as usize);
        let action = 0;
        self.open.push(OpenMove {
            taken: Move { mover, at, action },
            actions: actions as u32,
            sequence: own.map_or(0, |sequence| std::mem::replace(sequence, at)),
        });
    }

    /// Goes from a leaf to the next node in preorder.
    #[inline]
    pub fn advance(&mut self) {
        while let Some(open) = self.open.last_mut() {
            open.taken.action += 1;
            let goes_on = open.taken.action < open.actions;
            if let Some(sequence) = self.sequences.get_mut(open.taken.mover as usize) {
                *sequence = if goes_on {
                    open.taken.at + open.taken.action
                } else {
                    open.sequence
                };
            }
            if goes_on {
                return self.linked.truncate(self.open.len() - 1);
            }
            self.open.pop();
        }
    }

    /// Keeps the moves so far, for [`Self::remembered`].
    pub fn remember(&mut self) -> u64 {
        for open in &self.open[self.linked.len()..] {
            self.links
                .push((open.taken, self.linked.last().copied().unwrap_or(0)));
            self.linked.push(self.links.len() as u32);
        }
        self.linked.last().copied().unwrap_or(0).into()
    }

    /// The place that [`Self::remember`] gave this `link` for.
    pub fn remembered(&self, link: u64, name: impl Fn(Move) -> String) -> Place {
        let read = |link: u32| self.links.get((link as usize).checked_sub(1)?);
        let back = std::iter::successors(read(link as u32), |&&(_, before)| read(before));
        place(back.map(|&(taken, _)| taken), name)
    }

    /// The place of the next node.
    pub fn place(&self, name: impl Fn(Move) -> String) -> Place {
        place(self.open.iter().rev().map(|open| open.taken), name)
    }

    /// The same, by the first moves that lead there.
    pub fn start(&self, name: impl Fn(Move) -> String) -> Place {
        let names: Vec<_> = self.open.iter().take(8).map(|it| name(it.taken)).collect();
        let (start, depth) = (names.join(", "), self.depth());
        Place::LongPath { start, depth }
    }

    pub fn bytes(&self) -> u64 {
        (size_of_val(&self.open[..]) + size_of_val(&self.links[..])) as u64
    }
}

/// `back` has the last move first.
fn place(mut back: impl Iterator<Item = Move>, name: impl Fn(Move) -> String) -> Place {
    let mut names: Vec<_> = back.by_ref().take(MOVES_SHOWN).map(name).collect();
    let hidden = back.count();
    names.extend((hidden > 0).then(|| format!("{hidden} moves and then")));
    names.reverse();
    Place::Moves(names.join(", "))
}
