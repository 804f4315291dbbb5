//! A round of the sparse kernel for the infosets of one roster.

use std::marker::PhantomData;
use std::ops::Range;
use std::sync::Arc;

use icfr_gap::{Ledger, PlayerSums};
use icfr_learn::minimizer::Minimizer;

use super::cdf::{self, Cdf};
use super::internal::{Tables, Updates};
use super::settle::{Accounts, settle_across};
use super::visits::Visits;
use super::walk::Walk;
use crate::icfr::amount::Amount;
use crate::icfr::choices::QUAD;
use crate::icfr::draw::Key;
use crate::icfr::layout::Layout;
use crate::icfr::roster::Roster;
use crate::icfr::rows::Rows;
use crate::number::with_actions;
use crate::vectors::Vectors;

/// Fewer visits than this are settled sooner one by one.
const FEWEST_ACROSS: usize = 3;

pub(super) struct Part<A, M> {
    vectors: Vectors,
    layout: Arc<Layout>,
    roster: Arc<Roster>,
    /// Those of the whole game, by the quads of [`Layout::choices`].
    pub cdfs: Vec<Cdf>,
    /// The blocks of [`Rows`].
    words: Vec<u64>,
    /// û, which is 0 between rounds.
    values: Vec<[A; QUAD]>,
    /// By player. Where sums are exact, parts may share a player, and each holds only what is new.
    utilities: Vec<A>,
    walk: Walk,
    visits: Visits,
    /// One for each number of actions, and which of them each group has.
    updates: Vec<Updates>,
    updates_of: Vec<usize>,
    minimizer: PhantomData<M>,
}

impl<A: Amount, M: Minimizer> Part<A, M> {
    /// Starts from the sums of `ledger` and each player's `regrets`. It knows only its own cdfs.
    pub fn new(
        vectors: Vectors,
        layout: Arc<Layout>,
        roster: Arc<Roster>,
        ledger: &mut Ledger,
        regrets: &mut [Vec<f64>],
    ) -> Self {
        let (updates, updates_of) = Updates::for_groups(&roster.groups);
        let exact = layout.most_pending.is_some();
        let utility = |sums: &PlayerSums| A::resume(if exact { 0.0 } else { sums.utility });
        let mut part = Self {
            vectors,
            cdfs: vec![[cdf::UNUSED; QUAD]; layout.choices.quads()],
            words: vec![0; roster.words],
            values: vec![[A::default(); QUAD]; roster.sites.len()],
            utilities: ledger.players.iter().map(utility).collect(),
            walk: Walk::new(&layout.trails),
            visits: Visits::new(&roster),
            updates,
            updates_of,
            layout,
            roster,
            minimizer: PhantomData,
        };
        if !A::NARROW {
            part.visits.listed_lately.fill(u32::MAX);
            part.for_each_sum(ledger, |sum, saved| *sum = A::resume(*saved));
            part.visits.listed_lately.fill(0);
        }
        part.for_each_regret(regrets, |regret, saved| *regret = *saved as f32);
        for (group, &updates) in part.roster.groups.iter().zip(&part.updates_of) {
            let updates = &mut part.updates[updates];
            group.infosets().for_each(|quad| updates.note(quad, true));
        }
        part.update_internal(false);
        part
    }

    /// Brings `ledger` up to date, but for its weight.
    pub fn flush(&mut self, ledger: &mut Ledger) {
        self.for_each_sum(ledger, A::flush);
        self.visits.listed_lately.fill(0);
        for payee in &self.roster.payees {
            let (own, mut utility) = (&mut self.utilities[payee.player], 0.0);
            let saved = &mut ledger.players[payee.player].utility;
            own.flush(&mut utility);
            if self.layout.most_pending.is_some() {
                (*own, utility) = (A::default(), *saved + utility);
            }
            *saved = utility;
        }
    }

    /// Visits the sums of the infosets that have been visited lately, with their cells.
    fn for_each_sum(&mut self, ledger: &mut Ledger, visit: impl Fn(&mut A, &mut f64) + Copy) {
        let (roster, choices) = (&self.roster, &self.layout.choices.all);
        for group in &roster.groups {
            with_actions!(group.rows.actions, |actions| {
                let rows = Rows {
                    actions,
                    planes: M::PLANES,
                    amount_bytes: size_of::<A>(),
                };
                let was_visited = |&quad: &_| self.visits.was_visited(quad, actions);
                for quad in group.infosets().filter(was_visited) {
                    let block = roster.sites[quad.index()].block as usize;
                    let choice = &choices[roster.choices[quad.index()] as usize];
                    let cells = &mut ledger.players[choice.player as usize].cells[choice.cells()];
                    rows.for_each_sum(&mut self.words, block, cells, visit);
                }
            });
        }
    }

    /// Visits each of its regrets, with its place among each player's in a snapshot.
    pub fn for_each_regret(&mut self, saved: &mut [Vec<f64>], visit: impl Fn(&mut f32, &mut f64)) {
        for group in &self.roster.groups {
            for quad in group.infosets() {
                let (rows, site) = (group.rows, self.roster.sites[quad.index()]);
                let choice = &self.layout.choices.all[self.roster.choices[quad.index()] as usize];
                let cells = choice.cells();
                let own = cells.start * rows.planes..cells.end * rows.planes;
                let saved = &mut saved[choice.player as usize][own];
                rows.for_each_regret(&mut self.words, site.block as usize, saved, &visit);
            }
        }
    }

    /// The quads whose cdfs it keeps up to date.
    pub fn quads(&self) -> Range<usize> {
        self.roster.covers.clone()
    }

    /// The quads whose cdfs the last round renewed.
    pub fn renewed(&self) -> impl Iterator<Item = usize> {
        (self.updates.iter()).flat_map(|it| it.renewed(&self.roster.sites))
    }

    /// Plays one round of ICFR (Algorithm 1). Each action is sampled only when it is needed.
    pub fn play(&mut self, key: Key) {
        for payee in &self.roster.payees {
            let trail = &self.layout.trails[payee.player];
            self.walk.descend(self.vectors, trail, &self.cdfs, key);
            let (values, touched) = (&mut self.values, &mut self.visits.touched);
            self.walk.pay(self.vectors, (trail, payee), values, touched);
        }
        let (visits, roster) = (&mut self.visits, &self.roster);
        visits.list_touched(self.vectors, roster);
        visits.follow_plans(self.vectors, roster, &self.cdfs, &self.words, key);
        self.settle_visits(key);
        self.update_internal(true);
    }

    fn settle_visits(&mut self, key: Key) {
        self.updates.iter_mut().for_each(Updates::clear);
        let (visits, sites) = (&self.visits, &self.roster.sites[..]);
        let (values, words) = (&mut self.values[..], &mut self.words[..]);
        for (at, group) in self.roster.groups.iter().enumerate().rev() {
            let (span, updates) = (&visits.spans[at], &mut self.updates[self.updates_of[at]]);
            let (actions, off_path) = (group.rows.actions, (&visits.off_path, span));
            if A::NARROW && actions <= QUAD && span.off_path.len() >= FEWEST_ACROSS {
                let values = bytemuck::cast_slice_mut::<_, i32>(values.as_flattened_mut());
                let values = values.as_chunks_mut().0;
                let accounts = &mut Accounts { values, words };
                settle_across(self.vectors, actions, accounts, off_path, key);
            } else if !span.off_path.is_empty() {
                let (mut accounts, wide) = (Accounts { values, words }, &mut updates.scratch);
                // A loop over a few actions is far quicker when their number is a constant.
                macro_rules! settle {
                    ($($n:literal)*) => { match actions {
                        $($n => accounts.settle_off_path::<M>($n, off_path, key, &mut [0.0; 2 * $n]),)*
                        n => accounts.settle_off_path::<M>(n, off_path, key, wide),
                    }};
                }
                settle!(2 3 4 5 6 7 8);
            }
            with_actions!(actions, |n| {
                for visit in &visits.on_path[span.on_path.clone()] {
                    let (site, action) = (sites[visit.quad.index()], visit.action as usize);
                    let row = site.block as usize - group.rows.own(action);
                    let (place, gains) = ((visit.quad, site.parent), updates.next_gains(n));
                    let moved = Accounts { values, words }.settle(place, (row, action), gains);
                    updates.note(visit.quad, moved);
                }
            });
        }
        for (utility, root) in self.utilities.iter_mut().zip(&mut values[1..]) {
            *utility = *utility + std::mem::take(&mut root[0]);
        }
    }

    /// Renews the cdfs of the minimizers that have updates, after they `observe` the gains.
    fn update_internal(&mut self, observe: bool) {
        let mut tables = Tables {
            words: &mut self.words,
            cdfs: &mut self.cdfs,
            sites: &self.roster.sites,
        };
        for updates in &mut self.updates {
            updates.learn::<M>(self.vectors, &mut tables, observe);
        }
    }
}
