//! One player's minimizers in every lane at once.
//!
//! Each lane has its own active row at an infoset, so all rows are visited under masks. A masked
//! gain is 0, which leaves regret matching's state exactly as it is.

use pulp::Simd;

use super::draw::Key;
use super::layout::{ON_PATH, PlayerLayout, QUAD, Site};
use super::local::{observe_internal, pick, recommend_internal};
use crate::number::{Singles, Word, Words, with_actions};
use crate::trusted::Trusted;
use icfr_learn::minimizer::Minimizer;
use icfr_learn::minimizer::matching::Rm;
use icfr_learn::real::Real;

pub(super) struct Player<S: Simd> {
    pub regrets: Vec<Singles<S>>,
    /// The evaluator's cells since the last flush.
    pub pending: Vec<Words<S>>,
    /// By slot: the recommendation of the internal minimizer.
    pub mixes: Vec<Singles<S>>,
    /// By slot: û, which is 0 between rounds. Slot 0 keeps the utility since the last flush.
    pub values: Vec<Words<S>>,
    /// By slot: which blocking sequence the plan prescribes for the infosets after it, or `ON_PATH`.
    turns: Vec<Words<S>>,
    /// By quad: the sampled action, where a choice follows.
    actions: Vec<Words<S>>,
}

impl<S: Simd> Player<S> {
    /// `saved` has the regrets of each lane in use.
    pub fn new(
        simd: S,
        layout: &PlayerLayout,
        saved: &[&[f64]],
        scratch: &mut [Singles<S>],
    ) -> Self {
        let (zero, nought) = (Singles::splat(simd, 0.0), Words::splat(simd, 0));
        let (quads, cells) = (layout.sites.len(), saved[0].len());
        let (mut regrets, mut mixes) = (vec![zero; cells], vec![zero; quads * QUAD]);
        for (lane, saved) in saved.iter().enumerate() {
            regrets
                .iter_mut()
                .zip(*saved)
                .for_each(|(regret, &saved)| regret.lanes_mut()[lane] = saved as f32);
        }
        for group in &layout.groups {
            for quad in group.sites() {
                let rows = &regrets[layout.sites[quad].cells as usize..];
                recommend_internal::<Rm, _>(
                    group.actions,
                    rows,
                    scratch,
                    &mut mixes[quad * QUAD..],
                );
            }
        }
        Self {
            regrets,
            pending: vec![nought; cells],
            mixes,
            values: vec![nought; quads * QUAD],
            turns: vec![nought.constant(ON_PATH); quads * QUAD],
            actions: vec![nought; quads],
        }
    }

    /// Samples the plans, and writes to the player's slots of `picked` all ones where the internal
    /// minimizer picks that action.
    #[inline(always)]
    pub fn sample(
        &mut self,
        layout: &PlayerLayout,
        key: Key<Words<S>>,
        picked: &mut [Words<S>],
        scratch: &mut [Singles<S>],
    ) {
        let (sites, mut picked, mut round) =
            (Trusted(&layout.sites[..]), Trusted(picked), self.round(key));
        for group in &layout.groups {
            with_actions!(group.actions, key.0.to_real(), scratch, |n, scratch| {
                let mut quad = group.quads.start;
                while quad < group.quads.end {
                    round.sample(
                        n,
                        quad,
                        sites[quad],
                        group.last,
                        picked.run_mut(quad * QUAD, n),
                        scratch,
                    );
                    quad += n.div_ceil(QUAD);
                }
            });
        }
    }

    #[inline(always)]
    pub fn update(
        &mut self,
        layout: &PlayerLayout,
        key: Key<Words<S>>,
        scratch: &mut [Singles<S>],
    ) {
        let (sites, mut round) = (Trusted(&layout.sites[..]), self.round(key));
        for group in layout.groups.iter().rev() {
            with_actions!(group.actions, key.0.to_real(), scratch, |n, scratch| {
                let mut quad = group.quads.start;
                while quad < group.quads.end {
                    round.update(n, quad, sites[quad], group.last, scratch);
                    quad += n.div_ceil(QUAD);
                }
            });
        }
    }

    #[inline(always)]
    fn round(&mut self, key: Key<Words<S>>) -> Round<'_, S> {
        Round {
            regrets: Trusted(&mut self.regrets),
            pending: Trusted(&mut self.pending),
            mixes: Trusted(&mut self.mixes),
            values: Trusted(&mut self.values),
            turns: Trusted(&mut self.turns),
            actions: Trusted(&mut self.actions),
            key,
        }
    }
}

/// What the work at an infoset reads and writes. Each method takes the infoset's number of actions.
struct Round<'a, S: Simd> {
    regrets: Trusted<&'a mut [Singles<S>]>,
    pending: Trusted<&'a mut [Words<S>]>,
    mixes: Trusted<&'a mut [Singles<S>]>,
    values: Trusted<&'a mut [Words<S>]>,
    turns: Trusted<&'a mut [Words<S>]>,
    actions: Trusted<&'a mut [Words<S>]>,
    key: Key<Words<S>>,
}

impl<S: Simd> Round<'_, S> {
    /// Writes the weights of each lane's external minimizer, the one that its `turn` names, and
    /// returns their total.
    #[inline(always)]
    fn recommend_external(
        &self,
        n: usize,
        site: Site,
        turn: Words<S>,
        weights: &mut [Singles<S>],
        scratch: &mut [Singles<S>],
    ) -> Singles<S> {
        let (row, mut at) = (&mut scratch[..n], site.cells as usize + n * n);
        row.copy_from_slice(self.regrets.run(at, n));
        for blocker in 1..site.blockers {
            at += n;
            let active = turn.equals(turn.constant(blocker));
            for action in 0..n {
                row[action] = Real::select(active, self.regrets[at + action], row[action]);
            }
        }
        Rm::recommend(row, weights)
    }

    /// `SampleInternal`. If this is the `last` choice, only the other players need its action yet.
    #[inline(always)]
    fn sample(
        &mut self,
        n: usize,
        quad: usize,
        site: Site,
        last: bool,
        picked: &mut [Words<S>],
        scratch: &mut [Singles<S>],
    ) {
        let (slot, draw, zero) = (
            quad * QUAD,
            self.key.unit(site.salt),
            self.key.0.constant(0),
        );
        let mut action = pick(zero, self.mixes.run(slot, n), draw);
        for other in 0..n {
            picked[other] = action.equals(zero.constant(other as u32)).to_words();
        }
        if !last {
            let turn = self.turns[site.parent as usize];
            let on_path = turn.equals(turn.constant(ON_PATH));
            // Σᶜ skips the action that leads on, so later actions move down a place.
            let mut blocker = zero.constant(site.blockers) + action - zero.constant(1);
            for other in 0..n {
                self.turns[slot + other] = Word::select(on_path, blocker | picked[other], turn);
                blocker = blocker - picked[other];
            }
            if site.blockers > 0 {
                let (weights, scratch) = scratch.split_at_mut(n);
                let total = self.recommend_external(n, site, turn, weights, scratch);
                action = Word::select(on_path, action, pick(zero, weights, draw * total));
            }
        }
        self.actions[quad] = action;
    }

    /// `UpdateInternal`.
    #[inline(always)]
    fn update(
        &mut self,
        n: usize,
        quad: usize,
        site: Site,
        last: bool,
        scratch: &mut [Singles<S>],
    ) {
        let (slot, parent, zero) = (quad * QUAD, site.parent as usize, self.key.0.constant(0));
        let (mut played, mut differences) = (self.values[slot], zero);
        for other in 1..n {
            differences = differences | self.values[slot + other].xor(played);
        }
        if !differences.is_zero() {
            let (turn, mut action) = (self.turns[parent], self.actions[quad]);
            let (moved, on_path) = (
                !differences.equals(zero),
                turn.equals(turn.constant(ON_PATH)),
            );
            let (weights, scratch) = scratch.split_at_mut(n);
            let (gains, scratch) = scratch.split_at_mut(n);
            let mut total = None;
            if (moved & !on_path).any() {
                let sum = self.recommend_external(n, site, turn, weights, scratch);
                if last {
                    action = Word::select(
                        on_path,
                        action,
                        pick(zero, weights, self.key.unit(site.salt) * sum),
                    );
                }
                total = Some(sum);
            }
            for other in 1..n {
                played = Word::select(
                    action.equals(zero.constant(other as u32)),
                    self.values[slot + other],
                    played,
                );
            }
            for other in 0..n {
                self.values[slot + other] = self.values[slot + other] - played;
                gains[other] = self.values[slot + other].to_real();
            }
            if let Some(total) = total {
                // From a row of zeros, what is learned is the change to the active row.
                let change = &mut scratch[..n];
                change.fill(total.constant(0.0));
                Rm::learn(change, weights, total, gains, total.constant(1.0));
                for blocker in 0..site.blockers {
                    let (active, row) = (
                        turn.equals(turn.constant(blocker)),
                        site.cells as usize + (n + blocker as usize) * n,
                    );
                    self.add_pending(n, row, slot, active.to_words());
                    for other in 0..n {
                        self.regrets[row + other] =
                            self.regrets[row + other] + change[other].keep(active);
                    }
                }
            }
            if (moved & on_path).any() {
                for own in 0..n {
                    let active = on_path & action.equals(zero.constant(own as u32));
                    self.add_pending(n, site.cells as usize + own * n, slot, active.to_words());
                    gains[own] = gains[own].keep(on_path);
                }
                let (rows, mix) = (
                    self.regrets.run_mut(site.cells as usize, n * n),
                    self.mixes.run_mut(slot, n),
                );
                observe_internal::<Rm, _>(n, rows, mix, gains, scratch);
                recommend_internal::<Rm, _>(n, rows, scratch, mix);
            }
        }
        self.values[parent] = self.values[parent] + played;
        self.values.run_mut(slot, n).fill(zero);
    }

    /// Adds the gains at `slot` to the evaluator's `row`, in the `active` lanes.
    #[inline(always)]
    fn add_pending(&mut self, n: usize, row: usize, slot: usize, active: Words<S>) {
        for action in 0..n {
            self.pending[row + action] =
                self.pending[row + action] + (self.values[slot + action] & active);
        }
    }
}
