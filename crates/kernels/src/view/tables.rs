//! A view as it is stored.

use std::ops::Range;

use icfr_control::{Control, Halt};
use icfr_game::compact::Interner;

#[derive(Default)]
pub(crate) struct View {
    pub tree: ForkTree,
    /// By branch.
    pub lists: Vec<Lists>,
    /// Each list is in order, and list 0 is empty. Against strategies, where sums round, a slot's gains
    /// and its losses are listed apart, since their sum would not show how large its error can be.
    pub slots: Interner<u32>,
    /// The [`Payoff::units`] of those slots, of which up to a quarter may be 0. List 0 is empty.
    pub amounts: Interner<f64>,
}

/// A branch's list in [`View::slots`], and its list in [`View::amounts`], which is as long.
#[derive(Clone, Copy, Default)]
pub(crate) struct Lists {
    pub slots: u32,
    pub amounts: u32,
}

/// The sum of `p_c(z)·u(z)` over a branch's leaves that follow one sequence of the player.
pub(crate) struct Payoff {
    pub units: f64,
    /// Where the kernel keeps the utility of that sequence.
    pub slot: u32,
}

impl View {
    /// The payoffs of the branch with this index that are not 0.
    pub fn payoffs(&self, branch: usize) -> impl Iterator<Item = Payoff> {
        let Lists { slots, amounts } = self.lists[branch];
        let all = self.slots.get(slots).iter().zip(self.amounts.get(amounts));
        all.map(|(&slot, &units)| Payoff { units, slot })
            .filter(|payoff| payoff.units != 0.0)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Fork {
    /// Where the kernel keeps the strategy of the fork's infoset.
    pub strategy: u32,
    /// The branch of its first action.
    pub branches: u32,
}

/// The forks and branches. The last entry of each table only marks the end.
#[derive(Default)]
pub(crate) struct ForkTree {
    /// By branch, the root first: where its forks start.
    pub first_forks: Vec<u32>,
    pub forks: Vec<Fork>,
}

impl ForkTree {
    /// The branch of each action at `fork`.
    #[inline(always)]
    pub fn branches(&self, fork: usize) -> Range<usize> {
        self.forks[fork].branches as usize..self.forks[fork + 1].branches as usize
    }

    #[inline(always)]
    pub fn forks_of(&self, branch: usize) -> Range<usize> {
        self.first_forks[branch] as usize..self.first_forks[branch + 1] as usize
    }

    /// Visits each branch with the last move of each other player who has made one, by player.
    /// `describe` gives the mover and the move from a fork and an action.
    pub fn for_each_branch<T: Copy>(
        &self,
        control: &Control,
        describe: impl Fn(usize, usize) -> (usize, T),
        mut visit: impl FnMut(usize, &[(usize, T)]),
    ) -> Result<(), Halt> {
        // Each is a branch, with where the last moves above it lie in `moves`, and the move that opens it.
        let (mut waiting, mut moves) = (vec![(0, 0..0, None)], Vec::<(usize, T)>::new());
        let mut pace = control.pace(1 << 12);
        while let Some((branch, above, opened)) = waiting.pop() {
            pace.step(1)?;
            let start = above.end;
            moves.truncate(start);
            moves.extend_from_within(above);
            if let Some((mover, last)) = opened {
                match moves[start..].binary_search_by_key(&mover, |it| it.0) {
                    Ok(at) => moves[start + at].1 = last,
                    Err(at) => moves.insert(start + at, (mover, last)),
                }
            }
            visit(branch, &moves[start..]);
            for fork in self.forks_of(branch).rev() {
                for (action, below) in self.branches(fork).enumerate().rev() {
                    waiting.push((below, start..moves.len(), Some(describe(fork, action))));
                }
            }
        }
        Ok(())
    }
}
