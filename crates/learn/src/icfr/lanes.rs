//! ICFR for a vector of seeds, one in each lane, with plans as masks.
//!
//! Every infoset is visited every round, without a branch that depends on a single seed. Utilities
//! are whole numbers of [`crate::units::Units`], so they equal the sparse walk's to the bit, and the
//! evaluator's sums can wait in 32 bits until they might overflow.

use std::marker::PhantomData;

use icfr_game::{Game, Profile};
use icfr_gap::Ledger;
use pulp::Simd;

use super::draw::{Key, Stream};
use super::layout::{Layout, ON_PATH, PlayerLayout, QUAD, Site};
use super::local::{observe_internal, pick, recommend_internal};
use crate::minimizer::Minimizer;
use crate::number::{Real, Singles, Word, Words, scratch_len, with_actions};
use crate::trusted::Trusted;
use crate::vectors::vectorize;
use crate::view::View;
use crate::{Batch, Phase, Snapshot};

/// A player's [`View`] as two flat lists, for loops whose length no seed decides.
struct Flat {
    /// For each branch but the root: the branch above it, and the slot of the action that opens it.
    branches: Vec<(u32, u32)>,
    /// The branch, slot and units of each payoff.
    payoffs: Vec<(u32, u32, u32)>,
}

impl Flat {
    fn new(view: &View) -> Self {
        let (mut branches, mut payoffs) = (Vec::new(), Vec::new());
        // Where each branch went; those that hold nothing are dropped.
        let mut kept = vec![0; view.branches.len()];
        for (at, bounds) in view.branches.windows(2).enumerate() {
            for payoff in &view.payoffs[bounds[0].payoffs as usize..bounds[1].payoffs as usize] {
                payoffs.push((kept[at], payoff.slot, payoff.units as i32 as u32));
            }
            for forks in view.forks[bounds[0].forks as usize..=bounds[1].forks as usize].windows(2)
            {
                for (slot, below) in (forks[0].strategy..)
                    .zip(forks[0].branches as usize..forks[1].branches as usize)
                {
                    let (from, to) = (view.branches[below], view.branches[below + 1]);
                    if (from.forks, from.payoffs) != (to.forks, to.payoffs) {
                        branches.push((kept[at], slot));
                        kept[below] = branches.len() as u32;
                    }
                }
            }
        }
        Self { branches, payoffs }
    }
}

struct Player<S: Simd> {
    flat: Flat,
    regrets: Vec<Singles<S>>,
    /// The evaluator's cells since the last flush.
    pending: Vec<Words<S>>,
    /// By slot: the recommendation of the internal minimizer.
    mixes: Vec<Singles<S>>,
    /// By slot: which blocking sequence the plan prescribes for the infosets after it, or `ON_PATH`.
    turns: Vec<Words<S>>,
    /// By slot: û, which is 0 between rounds. Slot 0 keeps the utility since the last flush.
    values: Vec<Words<S>>,
    /// By quad: the sampled action.
    actions: Vec<Words<S>>,
}

pub(crate) struct Lanes<'a, S: Simd, M> {
    simd: S,
    game: &'a Game,
    layout: &'a Layout,
    streams: Vec<Stream>,
    rounds: u64,
    /// Rounds since the last flush, and the most that the pending sums can hold.
    pending_rounds: u32,
    most_pending: u32,
    players: Vec<Player<S>>,
    /// By slot among all players' slots: all ones where the internal minimizer picks that action.
    picked: Vec<Words<S>>,
    /// By branch: all ones where the others' plans lead to it.
    open: Vec<Words<S>>,
    ledgers: Vec<Ledger>,
    scratch: Vec<Singles<S>>,
    minimizer: PhantomData<M>,
}

impl<'a, S: Simd, M: Minimizer> Lanes<'a, S, M> {
    pub fn new(
        simd: S,
        game: &'a Game,
        layout: &'a Layout,
        seeds: &[u64],
        snapshots: Vec<Snapshot>,
    ) -> Self {
        let (zero, nought) = (Singles::splat(simd, 0.0), Words::splat(simd, 0));
        let most_actions = layout
            .players
            .iter()
            .map(PlayerLayout::most_actions)
            .max()
            .unwrap_or(0);
        let mut scratch = vec![zero; scratch_len(most_actions)];
        let mut players = Vec::new();
        for (index, (own, view)) in layout.players.iter().zip(&layout.views).enumerate() {
            let (quads, cells) = (own.sites.len(), game.player(index).cells());
            let mut regrets = vec![zero; cells * M::PLANES];
            for (lane, snapshot) in snapshots.iter().enumerate() {
                for (regret, &saved) in regrets.iter_mut().zip(&snapshot.regrets[index]) {
                    regret.lanes_mut()[lane] = saved as f32;
                }
            }
            let mut mixes = vec![zero; quads * QUAD];
            for group in &own.groups {
                for quad in group.sites() {
                    let rows = &regrets[own.sites[quad].cells as usize * M::PLANES..];
                    recommend_internal::<M, _>(
                        group.actions,
                        rows,
                        &mut scratch,
                        &mut mixes[quad * QUAD..],
                    );
                }
            }
            players.push(Player {
                flat: Flat::new(view),
                regrets,
                pending: vec![nought; cells],
                mixes,
                turns: vec![nought.constant(ON_PATH); quads * QUAD],
                values: vec![nought; quads * QUAD],
                actions: vec![nought; quads],
            });
        }
        let largest = layout
            .units
            .iter()
            .filter_map(|units| units.whole_up_to)
            .fold(1.0, f64::max);
        let branches = players
            .iter()
            .map(|player| player.flat.branches.len())
            .max()
            .unwrap_or(0);
        Self {
            simd,
            game,
            layout,
            streams: seeds.iter().map(|&seed| Stream::new(seed)).collect(),
            rounds: snapshots[0].rounds,
            pending_rounds: 0,
            most_pending: (f64::from(i32::MAX) / (2.0 * largest + 2.0)) as u32,
            players,
            picked: vec![nought; layout.slots],
            open: vec![nought.constant(u32::MAX); branches + 1],
            ledgers: snapshots
                .into_iter()
                .map(|snapshot| snapshot.ledger)
                .collect(),
            scratch,
            minimizer: PhantomData,
        }
    }

    #[inline(always)]
    fn sample_plans(&mut self) {
        self.rounds += 1;
        let mut key = Key(Words::splat(self.simd, 0), Words::splat(self.simd, 0));
        for (lane, stream) in self.streams.iter().enumerate() {
            Key(key.0.lanes_mut()[lane], key.1.lanes_mut()[lane]) = stream.key(self.rounds);
        }
        for (player, layout) in self.players.iter_mut().zip(&self.layout.players) {
            let (mut tables, mut picked) = (
                player.tables(),
                Trusted(&mut self.picked[layout.first_slot..]),
            );
            for group in &layout.groups {
                with_actions!(
                    group.actions,
                    Singles::splat(self.simd, 0.0),
                    self.scratch,
                    |n, scratch| {
                        for quad in group.quads.clone().step_by(n.div_ceil(QUAD)) {
                            let picked = picked.run_mut(quad * QUAD, n);
                            tables.sample::<M>(
                                n,
                                quad,
                                layout.sites[quad],
                                group.last,
                                key,
                                picked,
                                scratch,
                            );
                        }
                    }
                );
            }
        }
    }

    #[inline(always)]
    fn observe_utilities(&mut self) {
        let (picked, mut open) = (Trusted(&self.picked[..]), Trusted(&mut self.open[..]));
        for player in &mut self.players {
            let mut values = Trusted(&mut player.values[..]);
            for (at, &(above, slot)) in player.flat.branches.iter().enumerate() {
                open[at + 1] = open[above as usize] & picked[slot as usize];
            }
            for &(branch, slot, units) in &player.flat.payoffs {
                values[slot as usize] = values[slot as usize]
                    + (open[branch as usize] & Words::splat(self.simd, units));
            }
        }
    }

    #[inline(always)]
    fn update_regrets(&mut self) {
        for (player, layout) in self.players.iter_mut().zip(&self.layout.players) {
            let mut tables = player.tables();
            for group in layout.groups.iter().rev() {
                with_actions!(
                    group.actions,
                    Singles::splat(self.simd, 0.0),
                    self.scratch,
                    |n, scratch| {
                        for quad in group.quads.clone().step_by(n.div_ceil(QUAD)) {
                            tables.learn::<M>(n, quad, layout.sites[quad], scratch);
                        }
                    }
                );
            }
        }
        self.pending_rounds += 1;
        if self.pending_rounds == self.most_pending {
            self.flush();
        }
    }

    /// Moves the pending sums into each seed's ledger.
    fn flush(&mut self) {
        if self.pending_rounds == 0 {
            return;
        }
        for (lane, ledger) in self.ledgers.iter_mut().enumerate() {
            let signed = |words: &Words<S>| f64::from(words.lanes()[lane] as i32);
            for (sums, player) in ledger.players.iter_mut().zip(&self.players) {
                sums.cells
                    .iter_mut()
                    .zip(&player.pending)
                    .for_each(|(cell, more)| *cell += signed(more));
                sums.utility += signed(&player.values[0]);
            }
            ledger.weight += f64::from(self.pending_rounds);
        }
        for player in &mut self.players {
            player.values[0] = Words::splat(self.simd, 0);
            player.pending.fill(player.values[0]);
        }
        self.pending_rounds = 0;
    }
}

/// The tables that the work at an infoset reads and writes.
struct Tables<'a, S: Simd> {
    regrets: Trusted<&'a mut [Singles<S>]>,
    pending: Trusted<&'a mut [Words<S>]>,
    mixes: Trusted<&'a mut [Singles<S>]>,
    turns: Trusted<&'a mut [Words<S>]>,
    values: Trusted<&'a mut [Words<S>]>,
    actions: Trusted<&'a mut [Words<S>]>,
}

impl<S: Simd> Player<S> {
    #[inline(always)]
    fn tables(&mut self) -> Tables<'_, S> {
        Tables {
            regrets: Trusted(&mut self.regrets),
            pending: Trusted(&mut self.pending),
            mixes: Trusted(&mut self.mixes),
            turns: Trusted(&mut self.turns),
            values: Trusted(&mut self.values),
            actions: Trusted(&mut self.actions),
        }
    }
}

impl<S: Simd> Tables<'_, S> {
    /// Copies to `row` each lane's row of the external minimizer that its `turn` names.
    #[inline(always)]
    fn gather_row<M: Minimizer>(
        &self,
        n: usize,
        site: Site,
        turn: Words<S>,
        row: &mut [Singles<S>],
    ) {
        let (first, len) = ((site.cells as usize + n * n) * M::PLANES, n * M::PLANES);
        row.copy_from_slice(self.regrets.run(first, len));
        for blocker in 1..site.blockers {
            let (active, other) = (
                turn.equals(turn.constant(blocker)),
                self.regrets.run(first + blocker as usize * len, len),
            );
            for cell in 0..len {
                row[cell] = Real::select(active, other[cell], row[cell]);
            }
        }
    }

    /// `SampleInternal` at an infoset with `n` actions.
    #[inline(always)]
    #[expect(clippy::too_many_arguments, reason = "inlined into its one caller")]
    fn sample<M: Minimizer>(
        &mut self,
        n: usize,
        quad: usize,
        site: Site,
        last: bool,
        key: Key<Words<S>>,
        picked: &mut [Words<S>],
        scratch: &mut [Singles<S>],
    ) {
        let (slot, turn, draw) = (
            quad * QUAD,
            self.turns[site.parent as usize],
            key.unit(site.salt),
        );
        let (zero, on_path) = (turn.constant(0), turn.equals(turn.constant(ON_PATH)));
        let mut action = pick(zero, self.mixes.run(slot, n), draw);
        for other in 0..n {
            picked[other] = action.equals(zero.constant(other as u32)).to_words();
        }
        if !last {
            // Σᶜ skips the action that leads on, so later actions move down a place.
            let mut blocker = zero.constant(site.blockers) + action - zero.constant(1);
            for other in 0..n {
                self.turns[slot + other] = Word::select(on_path, blocker | picked[other], turn);
                blocker = blocker - picked[other];
            }
        }
        if site.blockers > 0 {
            let (weights, row) = scratch.split_at_mut(n);
            let row = &mut row[..n * M::PLANES];
            self.gather_row::<M>(n, site, turn, row);
            let total = M::recommend(row, weights);
            action = Word::select(on_path, action, pick(zero, weights, draw * total));
        }
        self.actions[quad] = action;
    }

    /// `UpdateInternal` at an infoset with `n` actions.
    #[inline(always)]
    fn learn<M: Minimizer>(
        &mut self,
        n: usize,
        quad: usize,
        site: Site,
        scratch: &mut [Singles<S>],
    ) {
        let (slot, turn, action) = (
            quad * QUAD,
            self.turns[site.parent as usize],
            self.actions[quad],
        );
        let (zero, first) = (turn.constant(0), site.cells as usize);
        let (gains, scratch) = scratch.split_at_mut(n);
        let mut played = self.values[slot];
        for other in 1..n {
            played = Word::select(
                action.equals(zero.constant(other as u32)),
                self.values[slot + other],
                played,
            );
        }
        self.values[site.parent as usize] = self.values[site.parent as usize] + played;
        let (values, mut differences) = (self.values.run_mut(slot, n), zero);
        for other in 0..n {
            values[other] = values[other] - played;
            gains[other] = values[other].to_real();
            differences = differences | values[other];
        }
        let (moved, on_path) = (
            !differences.equals(zero),
            turn.equals(turn.constant(ON_PATH)),
        );

        let internal = moved & on_path;
        if internal.any() {
            for row in 0..n {
                let active = (on_path & action.equals(zero.constant(row as u32))).to_words();
                add_masked(self.pending.run_mut(first + row * n, n), values, active);
            }
            let (rows, mix) = (
                self.regrets.run_mut(first * M::PLANES, n * n * M::PLANES),
                self.mixes.run_mut(slot, n),
            );
            observe_internal::<M, _>(n, rows, mix, gains, internal, scratch);
            recommend_internal::<M, _>(n, rows, scratch, mix);
        }
        if (moved & !on_path).any() {
            let (weights, row) = scratch.split_at_mut(n);
            let row = &mut row[..n * M::PLANES];
            self.gather_row::<M>(n, site, turn, row);
            let total = M::recommend(row, weights);
            M::learn(row, weights, total, gains, total.constant(1.0));
            let turn = Word::select(moved, turn, turn.constant(ON_PATH));
            for blocker in 0..site.blockers {
                let (active, at) = (
                    turn.equals(turn.constant(blocker)),
                    first + (n + blocker as usize) * n,
                );
                add_masked(
                    self.pending.run_mut(at, n),
                    self.values.run(slot, n),
                    active.to_words(),
                );
                let stored = self.regrets.run_mut(at * M::PLANES, n * M::PLANES);
                for cell in 0..n * M::PLANES {
                    stored[cell] = Real::select(active, row[cell], stored[cell]);
                }
            }
        }
        self.values.run_mut(slot, n).fill(zero);
    }
}

#[inline(always)]
fn add_masked<S: Simd>(sums: &mut [Words<S>], values: &[Words<S>], mask: Words<S>) {
    for at in 0..sums.len() {
        sums[at] = sums[at] + (values[at] & mask);
    }
}

impl<S: Simd, M: Minimizer> Batch for Lanes<'_, S, M> {
    fn phase(&mut self, phase: Phase) {
        vectorize(
            self.simd,
            #[inline(always)]
            || match phase {
                Phase::Sample => self.sample_plans(),
                Phase::Utilities => self.observe_utilities(),
                Phase::Update => self.update_regrets(),
            },
        );
    }

    fn next_profile(&mut self, member: usize, profile: &mut Profile) -> f64 {
        let (key, mut mix) = (self.streams[member].key(self.rounds + 1), Vec::new());
        for (index, (player, layout)) in self.players.iter().zip(&self.layout.players).enumerate() {
            let table = self.game.player(index);
            for infoset in table
                .infosets()
                .filter(|&infoset| table.actions(infoset) > 1)
            {
                let quad = layout.quads[infoset.index()] as usize;
                mix.clear();
                mix.extend(
                    player.mixes[quad * QUAD..][..table.actions(infoset)]
                        .iter()
                        .map(|p| p.lanes()[member]),
                );
                profile.set_action(
                    self.game,
                    index,
                    infoset,
                    pick(0, &mix, key.unit(layout.sites[quad].salt)) as usize,
                );
            }
        }
        1.0
    }

    fn ledger(&mut self, member: usize) -> &Ledger {
        self.flush();
        &self.ledgers[member]
    }

    fn snapshot(&mut self, member: usize) -> Snapshot {
        let widen = |player: &Player<S>| {
            player
                .regrets
                .iter()
                .map(|regret| regret.lanes()[member].into())
                .collect()
        };
        let regrets = self.players.iter().map(widen).collect();
        Snapshot {
            rounds: self.rounds,
            ledger: self.ledger(member).clone(),
            regrets,
        }
    }
}
