//! Every player's real choices in one numbering, in which each subtree is a range.

use std::ops::Range;

use icfr_game::{Game, Profile, SequenceId};

use super::number::Number;

/// A range of indices, in half the room of a `Range<usize>`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        let (start, end) = (start as u32, end as u32);
        Self { start, end }
    }

    #[inline]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    #[inline]
    pub fn len(self) -> usize {
        (self.end - self.start) as usize
    }
}

/// An infoset with more than one action.
#[derive(Clone, Copy)]
pub(crate) struct Infoset {
    /// σ(I), forced moves aside.
    pub parent: u32,
    pub actions: Span,
}

/// The infosets and sequences of all players, depth first, without forced moves.
#[derive(Default)]
pub(crate) struct Choices {
    /// The empty sequence of each player.
    pub roots: Vec<u32>,
    pub infosets: Vec<Infoset>,
    /// For each sequence, its last infoset; nothing for an empty one.
    pub owners: Vec<u32>,
    /// For each sequence, all the infosets after it.
    below: Vec<Span>,
    /// For each sequence, what the game calls it.
    originals: Vec<SequenceId>,
    /// For each player and sequence of the game, the last real choice in it.
    numbers: Vec<Vec<u32>>,
}

/// A pure plan for each player, as the sequences that they take. Where it leaves a choice open, the first
/// action is taken.
pub(crate) type Plans = Vec<u32>;

impl Choices {
    pub fn new(game: &Game) -> Self {
        let mut choices = Self::default();
        (0..game.players()).for_each(|player| choices.add_player(game, player));
        choices.below = vec![Span::default(); choices.owners.len()];
        for (index, infoset) in choices.infosets.iter().enumerate().rev() {
            let ends = choices.below[infoset.actions.range()].iter();
            let end = ends.fold(index as u32 + 1, |end, below| end.max(below.end));
            let below = &mut choices.below[infoset.parent as usize];
            (below.start, below.end) = (index as u32, below.end.max(end));
        }
        choices
    }

    fn add_player(&mut self, game: &Game, player: usize) {
        let (table, root) = (game.player(player), self.owners.len() as u32);
        self.roots.push(root);
        self.owners.push(u32::MAX);
        self.originals.push(SequenceId::EMPTY);
        let mut numbers = vec![root; table.sequences().len()];
        let mut pending: Vec<_> = table.children(SequenceId::EMPTY).rev().collect();
        while let Some(infoset) = pending.pop() {
            let (own, parent) = (
                table.sequences_at(infoset),
                numbers[table.parent(infoset).index()],
            );
            if own.len() == 1 {
                numbers[own.indices()].fill(parent);
            } else {
                let actions = Span::new(self.owners.len(), self.owners.len() + own.len());
                for (sequence, number) in own.clone().zip(actions.start..) {
                    numbers[sequence.index()] = number;
                    self.owners.push(self.infosets.len() as u32);
                    self.originals.push(sequence);
                }
                self.infosets.push(Infoset { parent, actions });
            }
            pending.extend(own.flat_map(|it| table.children(it)).rev());
        }
        self.numbers.push(numbers);
    }

    pub fn sequences(&self) -> usize {
        self.owners.len()
    }

    /// The last real choice in one of `player`'s sequences.
    pub fn number(&self, player: usize, sequence: SequenceId) -> u32 {
        self.numbers[player][sequence.index()]
    }

    pub fn player_of(&self, sequence: u32) -> usize {
        self.roots.partition_point(|&root| root <= sequence) - 1
    }

    /// All the infosets after `sequence`, parents first.
    #[inline]
    pub fn infosets_below(&self, sequence: u32) -> &[Infoset] {
        &self.infosets[self.below[sequence as usize].range()]
    }

    /// All the sequences after `sequence`.
    #[inline]
    pub fn sequences_below(&self, sequence: u32) -> Span {
        match self.infosets_below(sequence) {
            [] => Span::default(),
            [only] => only.actions,
            [first, .., last] => Span {
                start: first.actions.start,
                end: last.actions.end,
            },
        }
    }

    /// Turns what each sequence from `start` on earns at once into what it earns with best play after it.
    #[inline]
    pub fn respond<N: Number>(&self, start: u32, values: &mut [N]) {
        for infoset in self.infosets_below(start).iter().rev() {
            let best = values[best_action(infoset, values)].clone();
            values[infoset.parent as usize] += &best;
        }
    }

    /// Marks in `taken` the sequences of the best play from `start`, after [`Self::respond`].
    pub fn take_best<N: Number>(&self, start: u32, values: &[N], taken: &mut [bool]) {
        taken[start as usize] = true;
        for infoset in self.infosets_below(start) {
            taken[infoset.actions.range()].fill(false);
            taken[best_action(infoset, values)] = taken[infoset.parent as usize];
        }
    }

    /// Which sequences `plans` take.
    pub fn taken(&self, plans: &[u32]) -> Vec<bool> {
        let mut taken = vec![false; self.sequences()];
        for &sequence in plans.iter().chain(&self.roots) {
            taken[sequence as usize] = true;
        }
        for infoset in &self.infosets {
            if taken[infoset.parent as usize] && !taken[infoset.actions.range()].contains(&true) {
                taken[infoset.actions.start as usize] = true;
            }
        }
        taken
    }

    /// Turns [`first_profile`] into `plans`, or back again.
    pub fn exchange(&self, plans: &[u32], profile: &mut Profile) {
        for &sequence in plans {
            let infoset = self.infosets[self.owners[sequence as usize] as usize];
            let original = |sequence: u32| self.originals[sequence as usize].index();
            let strategy = profile.strategy_mut(self.player_of(sequence));
            strategy.swap(original(sequence), original(infoset.actions.start));
        }
    }
}

#[inline]
fn best_action<N: Number>(infoset: &Infoset, values: &[N]) -> usize {
    let actions = infoset.actions.range();
    actions.fold(infoset.actions.start as usize, |best, action| {
        if values[action] > values[best] {
            action
        } else {
            best
        }
    })
}

/// The profile that always takes the first action.
pub(crate) fn first_profile(game: &Game) -> Profile {
    let mut profile = Profile::uniform(game);
    for player in 0..game.players() {
        for infoset in game.player(player).infosets() {
            profile.set_action(game, player, infoset, 0);
        }
    }
    profile
}
