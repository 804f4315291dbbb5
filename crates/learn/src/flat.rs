//! One player's utilities when much of the game is in play: against many seeds' plans at once, or
//! against behavioural strategies.

use std::ops::Range;

use pulp::Simd;

use crate::number::{Word, Words};
use crate::trusted::Trusted;
use crate::view::View;

/// A subtree with at most this many branches and payoffs is visited whole or not at all. In a smaller
/// one, the test for whether it is reached would cost more than it saves.
const LARGEST_PART: usize = 64;

/// How far the other players play towards something.
pub(crate) trait Reach: Copy {
    /// A payoff, in the form that is quickest to scale.
    type Amount: Copy;

    fn amount(units: f64) -> Self::Amount;
    fn is_none(self) -> bool;
    /// The reach of playing towards both.
    fn and(self, other: Self) -> Self;
    /// `value` plus this reach's share of `amount`.
    fn pay(self, amount: Self::Amount, value: Self) -> Self;
}

/// A probability.
impl Reach for f64 {
    type Amount = f64;

    fn amount(units: f64) -> f64 {
        units
    }
    #[inline(always)]
    fn is_none(self) -> bool {
        self < 1e-100
    }
    #[inline(always)]
    fn and(self, other: Self) -> Self {
        self * other
    }
    #[inline(always)]
    fn pay(self, amount: f64, value: Self) -> Self {
        value + self * amount
    }
}

/// All ones in the lanes whose plans lead there. Amounts and values are whole numbers.
impl<S: Simd> Reach for Words<S> {
    type Amount = u32;

    fn amount(units: f64) -> u32 {
        units as i32 as u32
    }
    #[inline(always)]
    fn is_none(self) -> bool {
        self.is_zero()
    }
    #[inline(always)]
    fn and(self, other: Self) -> Self {
        self & other
    }
    #[inline(always)]
    fn pay(self, amount: u32, value: Self) -> Self {
        value + (self & self.constant(amount))
    }
}

/// A [`View`] as flat lists, cut into parts, so that its loops are long and seldom mispredicted.
pub(crate) struct Flat<R: Reach> {
    /// For each branch: the branch above it, and the slot of the action that opens it. The root's
    /// entry is unused.
    branches: Vec<[u32; 2]>,
    /// The branch, slot and units of each payoff.
    payoffs: Vec<(u32, u32, R::Amount)>,
    /// By branch: its reach this round, where its part was visited.
    open: Vec<R>,
    parts: Vec<Part>,
}

/// What hangs from the branch `top`, down to the tops of other parts. Parts are in preorder.
struct Part {
    top: usize,
    branches: Range<usize>,
    payoffs: Range<usize>,
    /// The first part that is not below this one.
    end: usize,
}

impl<R: Reach> Flat<R> {
    /// An infoset's actions lie `stride` slots apart, and `certain` is the reach of the root.
    pub fn new(view: &View, stride: usize, certain: R) -> Self {
        // The branches right below each, with the slot of the action that opens them.
        let below = |at: usize| {
            let forks = view.forks
                [view.branches[at].forks as usize..=view.branches[at + 1].forks as usize]
                .windows(2);
            forks.flat_map(|pair| {
                (pair[0].branches as usize..pair[1].branches as usize)
                    .zip((pair[0].strategy..).step_by(stride))
            })
        };
        let payoffs = |at: usize| {
            &view.payoffs
                [view.branches[at].payoffs as usize..view.branches[at + 1].payoffs as usize]
        };
        let mut sizes = vec![0; view.branches.len() - 1];
        for at in (0..sizes.len()).rev() {
            sizes[at] = payoffs(at).len()
                + below(at)
                    .map(|(child, _)| sizes[child] + usize::from(sizes[child] > 0))
                    .sum::<usize>();
        }

        let mut flat = Self {
            branches: vec![[0; 2]],
            payoffs: Vec::new(),
            open: Vec::new(),
            parts: Vec::new(),
        };
        // Each is a branch of the view, with its place here.
        let (mut tops, mut open) = (vec![(0, 0)], Vec::new());
        while let Some(top) = tops.pop() {
            // A part ends once every top that it put on the stack has been taken off.
            open.push((flat.parts.len(), tops.len()));
            let (starts, mut inside, mut next) =
                ((flat.branches.len(), flat.payoffs.len()), vec![top], 0);
            while let Some(&(at, place)) = inside.get(next) {
                flat.payoffs.extend(
                    payoffs(at)
                        .iter()
                        .map(|payoff| (place, payoff.slot, R::amount(payoff.units))),
                );
                for (child, slot) in below(at).filter(|&(child, _)| sizes[child] > 0) {
                    let apart = sizes[at] > LARGEST_PART && sizes[child] > LARGEST_PART / 4;
                    if apart { &mut tops } else { &mut inside }
                        .push((child, flat.branches.len() as u32));
                    flat.branches.push([place, slot]);
                }
                next += 1;
            }
            let (branches, payoffs) = (starts.0..flat.branches.len(), starts.1..flat.payoffs.len());
            flat.parts.push(Part {
                top: top.1 as usize,
                branches,
                payoffs,
                end: 0,
            });
            while let Some((part, _)) = open.pop_if(|&mut (_, waiting)| waiting == tops.len()) {
                flat.parts[part].end = flat.parts.len();
            }
        }
        flat.open = vec![certain; flat.branches.len()];
        flat
    }

    /// Adds u[I, a] to `values`, given the reach of each of the others' actions from its infoset.
    #[inline(always)]
    pub fn add_utilities(&mut self, strategies: &[R], values: &mut [R]) {
        let (branches, payoffs) = (Trusted(&self.branches[..]), Trusted(&self.payoffs[..]));
        let (strategies, mut open, mut values) = (
            Trusted(strategies),
            Trusted(&mut self.open[..]),
            Trusted(values),
        );
        let mut next = 0;
        while let Some(part) = self.parts.get(next) {
            if open[part.top].is_none() {
                next = part.end;
                continue;
            }
            next += 1;
            for at in part.branches.clone() {
                let [above, slot] = branches[at];
                open[at] = open[above as usize].and(strategies[slot as usize]);
            }
            for &(branch, slot, amount) in payoffs.run(part.payoffs.start, part.payoffs.len()) {
                values[slot as usize] = open[branch as usize].pay(amount, values[slot as usize]);
            }
        }
    }
}
