//! The sparse walk: one player's utilities, from the branches that the others' plans lead to.
//!
//! It goes a level at a time, so that no step waits for the one before it. It draws the others'
//! actions at a level's forks, several at once, and sorts the branches that those open into the ones
//! that lead on and the ones that pay.

use super::cdf::{self, Cdf};
use crate::icfr::amount::Amount;
use crate::icfr::choices::QUAD;
use crate::icfr::draw::Key;
use crate::icfr::many_infosets::{Across, POSITIONS, SPARE, across, chunk, chunk_mut};
use crate::icfr::roster::Payee;
use crate::icfr::trail::{Bill, HEADER, QUAD_BITS, Trail};
use crate::vectors::Vectors;

/// How many payments are listed before they are made.
const DUE: usize = 512;

pub(super) struct Walk {
    /// The branches of one level that lead on, and then their forks.
    leading: Vec<u32>,
    forks: Vec<u32>,
    /// The branches that pay, in breadth-first order, and how many there are.
    paying: Vec<u32>,
    paid: usize,
    bills: Vec<Bill>,
    /// The quad and the amounts of some payments. Listing them first leaves no branch to mispredict.
    due: Box<([u32; DUE], [u32; DUE])>,
}

impl Walk {
    pub fn new(trails: &[Trail]) -> Self {
        let most = trails.iter().map(|trail| trail.most_reached).max();
        let list = || vec![0; most.unwrap_or(0) + SPARE];
        Self {
            leading: list(),
            forks: list(),
            paying: list(),
            paid: 0,
            bills: vec![Bill::default(); most.unwrap_or(0)],
            due: Box::new(([0; DUE], [0; DUE])),
        }
    }

    /// Finds the paying branches that the others' plans lead to.
    pub fn descend(&mut self, vectors: Vectors, trail: &Trail, cdfs: &[Cdf], key: Key) {
        across!(vectors, |zero| {
            let (mut leading, mut paid) = (1, 1);
            (self.leading[0], self.paying[0]) = (0, 0);
            while leading > 0 {
                let count = list_forks(zero, trail, &self.leading[..leading], &mut self.forks);
                let lists = (&mut self.leading[..], &mut self.paying[..], paid);
                (leading, paid) = if trail.marked {
                    // The fork that marks the end opens nothing, so it fills the empty lanes.
                    *chunk_mut(&mut self.forks, count) = [trail.tree.forks.len() as u32 - 1; SPARE];
                    open_marked(zero, trail, (cdfs, key), (&self.forks, count), lists)
                } else {
                    open(trail, (cdfs, key), &self.forks[..count], lists)
                };
            }
            self.paid = paid;
        });
    }

    /// Adds u[I, a] to the `values` of the quads that those pay, and flags them as `touched`.
    pub fn pay<A: Amount>(
        &mut self,
        vectors: Vectors,
        (trail, payee): (&Trail, &Payee),
        values: &mut [[A; QUAD]],
        touched: &mut [u8],
    ) {
        across!(vectors, |zero| {
            let (table, amounts, lists) =
                (&trail.bills[..], trail.amounts::<A>(), &payee.lists[..]);
            let (touched, bills) = (&mut touched[..values.len()], &mut self.bills[..self.paid]);
            // In a loop of their own, more of the reads that miss the cache overlap.
            for (bill, &branch) in bills.iter_mut().zip(&self.paying) {
                *bill = table[branch as usize];
            }
            let ((due_quads, due_amounts), mut len) = (&mut *self.due, 0);
            let mut settle = |quads: &[u32], places: &[u32]| {
                for (&quad, &place) in quads.iter().zip(places) {
                    let (own, more) = (values[quad as usize], amounts[place as usize]);
                    values[quad as usize] = std::array::from_fn(|at| own[at] + more[at]);
                    touched[quad as usize] = u8::MAX;
                }
            };
            for bill in &*bills {
                let [mut left, skipped] = *chunk::<HEADER, _>(lists, bill.list as usize);
                let (mut at, mut first) = (bill.list + HEADER as u32, bill.amounts + skipped);
                loop {
                    if len > DUE - SPARE {
                        settle(&due_quads[..len], due_amounts);
                        len = 0;
                    }
                    *chunk_mut::<SPARE, _>(due_quads, len) = *chunk(lists, at as usize);
                    *chunk_mut(due_amounts, len) = zero.offset(first, POSITIONS[255]);
                    let whole = SPARE as u32;
                    if left <= whole {
                        len += left as usize;
                        break;
                    }
                    (len, left, at, first) = (len + SPARE, left - whole, at + whole, first + whole);
                }
            }
            settle(&due_quads[..len], due_amounts);
        });
    }
}

/// Writes the forks of `branches`, and returns their number.
#[inline(always)]
fn list_forks(zero: impl Across, trail: &Trail, branches: &[u32], forks: &mut [u32]) -> usize {
    #[cold]
    fn list_many(first: u32, forks: &mut [u32]) {
        (forks.iter_mut().zip(first..)).for_each(|(it, fork)| *it = fork);
    }
    let (table, mut len) = (&trail.tree.first_forks[..], 0_u32);
    for &branch in branches {
        let [first, end] = *chunk(table, branch as usize);
        *chunk_mut(forks, len as usize) = zero.offset(first, POSITIONS[255]);
        if end - first > SPARE as u32 {
            list_many(first, &mut forks[len as usize..][..(end - first) as usize]);
        }
        len += end - first;
    }
    len as usize
}

/// Draws an action at each of the `forks`. Lists the branches that lead on, adds to the `paid` that
/// pay, and returns the length of each list.
fn open(
    trail: &Trail,
    (cdfs, key): (&[Cdf], Key),
    forks: &[u32],
    (leading, paying, mut paid): (&mut [u32], &mut [u32], usize),
) -> (usize, usize) {
    let mut led = 0;
    for &fork in forks {
        let quad = trail.quad(fork as usize);
        let branches = trail.tree.branches(fork as usize);
        let branch = branches.start + cdf::pick(cdfs, quad, branches.len(), key) as usize;
        (leading[led], paying[paid]) = (branch as u32, branch as u32);
        led += usize::from(!trail.tree.forks_of(branch).is_empty());
        paid += usize::from(trail.bills[branch].list > 0);
    }
    (led, paid)
}

/// The same for `count` forks with marks, several at once.
#[inline(always)]
fn open_marked<W: Across>(
    zero: W,
    trail: &Trail,
    (cdfs, key): (&[Cdf], Key),
    (forks, count): (&[u32], usize),
    (leading, paying, paid): (&mut [u32], &mut [u32], usize),
) -> (usize, usize) {
    let (table, key, mut led, mut paid) =
        (&trail.tree.forks[..], key.splat(zero), 0_u32, paid as u32);
    for forks in forks[..count + W::LANES - 1].chunks_exact(W::LANES) {
        let fork = |lane: usize| &table[forks[lane] as usize];
        let columns = zero.gather(|lane| cdfs[(fork(lane).strategy & QUAD_BITS) as usize]);
        let marks = zero.each(|lane| fork(lane).strategy);
        let first = zero.each(|lane| fork(lane).branches);
        let actions = cdf::passed(zero, &columns[1..], key.unit(zero.bits_of(columns[0])));
        let (branches, marks) = (first + actions, marks.shift_left(actions));
        let pay = marks.shift_left(zero.constant(QUAD as u32)).signs();
        branches.append(marks.signs(), leading, led as usize);
        branches.append(pay, paying, paid as usize);
        (led, paid) = (led + marks.signs().count_ones(), paid + pay.count_ones());
    }
    (led as usize, paid as usize)
}
