//! A round of ICFR with regret matching in every lane at once.
//!
//! Each lane has its own active row at an infoset, so rows are worked on under masks. A masked gain
//! is 0, which leaves regret matching's state exactly as it is.

use icfr_learn::minimizer::Minimizer;
use icfr_learn::minimizer::matching::Rm;
use icfr_learn::real::Real;
use pulp::Simd;

use super::terms::{Infoset, Term, Terms};
use crate::icfr::choices::QUAD;
use crate::icfr::draw::Key;
use crate::icfr::one_infoset::{observe_internal, recommend_internal};
use crate::number::{Mask, Singles, Word, Words, with_actions};

/// The state of every lane.
pub(super) struct State<S: Simd> {
    /// By cell.
    pub regrets: Vec<Singles<S>>,
    /// The evaluator's cells since the last flush.
    pub pending: Vec<Words<S>>,
    pub masks: Vec<Mask<S>>,
    /// By mask of a sequence: the recommendation of the internal minimizer.
    pub mixes: Vec<Singles<S>>,
    /// By mask of a sequence: what the infosets after it have passed up. An empty sequence keeps its
    /// player's utility since the last flush.
    pub values: Vec<Words<S>>,
}

/// Room for the work at a wide infoset.
pub(super) struct Scratch<S: Simd> {
    pub reals: Vec<Singles<S>>,
    pub words: Vec<Words<S>>,
}

/// The same tables as slices, so that their addresses stay in registers.
struct Round<'a, S: Simd> {
    terms: &'a Terms,
    key: Key<Words<S>>,
    regrets: &'a mut [Singles<S>],
    pending: &'a mut [Words<S>],
    masks: &'a mut [Mask<S>],
    mixes: &'a mut [Singles<S>],
    values: &'a mut [Words<S>],
}

impl<S: Simd> State<S> {
    /// Plays one round of ICFR (Algorithm 1).
    #[inline(always)]
    pub fn play(&mut self, terms: &Terms, key: Key<Words<S>>, scratch: &mut Scratch<S>) {
        let (zero, sequences, cells) = (key.0.constant(0), terms.sequences, terms.cells);
        let mut round = Round {
            terms,
            key,
            regrets: &mut self.regrets[..cells],
            pending: &mut self.pending[..cells],
            masks: &mut self.masks,
            mixes: &mut self.mixes[..sequences],
            values: &mut self.values[..sequences],
        };
        for (infosets, _) in &terms.groups {
            let infosets = &terms.infosets[infosets.clone()];
            with_actions!(infosets[0].choice.actions as usize, |n| {
                for at in infosets {
                    round.sample(n, at);
                }
            });
        }
        for (at, &[left, right]) in (sequences..).zip(&terms.products) {
            round.masks[at] = round.masks[left.index()] & round.masks[right.index()];
        }
        for &(ref infosets, last) in terms.groups.iter().rev() {
            let infosets = &terms.infosets[infosets.clone()];
            let actions = infosets[0].choice.actions as usize;
            with_actions!(actions, zero.to_real(), scratch.reals, |n, reals| {
                let words = match n {
                    2..=QUAD => &mut [zero; QUAD][..],
                    _ => &mut scratch.words[..],
                };
                for at in infosets {
                    round.update(n, at, last, reals, words);
                }
            });
        }
        for (player, root) in terms.roots.iter().enumerate() {
            let utility = &mut round.values[player..=player];
            add_terms(&terms.quads[root.index()], round.masks, utility);
        }
    }
}

/// Adds u[I, a] to the `values` of one quad.
#[inline(always)]
fn add_terms<S: Simd>(terms: &[Term], masks: &[Mask<S>], values: &mut [Words<S>]) {
    for term in terms {
        let open = masks[term.masks[0].index()] & masks[term.masks[1].index()];
        for place in 0..values.len() {
            let value = values[place];
            values[place] = value.add_where(open, value.constant(term.amounts[place]));
        }
    }
}

impl<S: Simd> Round<'_, S> {
    /// `SampleInternal` in the lanes whose plans lead to the infoset.
    #[inline(always)]
    fn sample(&mut self, n: usize, at: &Infoset) {
        let (first, mut left) = (at.own.index(), self.masks[at.parent.index()]);
        let masks = &mut self.masks[first..first + n];
        let mix = &self.mixes[first..first + n];
        let (draw, mut below) = (self.key.unit(self.key.0.constant(at.choice.salt)), mix[0]);
        for action in 0..n - 1 {
            let within = below.exceeds(draw);
            (masks[action], left) = (left & within, left & !within);
            below = below + mix[action + 1];
        }
        masks[n - 1] = left;
    }

    /// `UpdateInternal`, and `SampleInternal` in the lanes whose plans have turned away.
    #[inline(always)]
    fn update(
        &mut self,
        n: usize,
        at: &Infoset,
        last: bool,
        scratch: &mut [Singles<S>],
        values: &mut [Words<S>],
    ) {
        let (first, zero, values) = (at.own.index(), self.key.0.constant(0), &mut values[..n]);
        values.fill(zero);
        if !last {
            values.swap_with_slice(&mut self.values[first..first + n]);
        }
        for part in 0..n.div_ceil(QUAD) {
            let terms = &self.terms.quads[at.choice.quad.index() + part];
            let values = &mut values[part * QUAD..n.min((part + 1) * QUAD)];
            add_terms(terms, self.masks, values);
        }
        let (mut played, mut equal) = (values[0], values[1].equals(values[0]));
        for action in 2..n {
            equal = equal & values[action].equals(played);
        }
        let (moved, on_path) = (!equal, self.masks[at.parent.index()]);
        if (moved & on_path).any() {
            played = self.update_internal(n, at, values, scratch);
        }
        if (moved & !on_path).any() {
            let off_path = self.update_external(n, at, values, scratch);
            played = Word::select(on_path, played, off_path);
        }
        let above = &mut self.values[at.parent.index()];
        *above = *above + played;
    }

    /// Returns the value of the action played, in the lanes on the path.
    #[inline(always)]
    fn update_internal(
        &mut self,
        n: usize,
        at: &Infoset,
        values: &[Words<S>],
        scratch: &mut [Singles<S>],
    ) -> Words<S> {
        let (first, cells) = (at.own.index(), at.cells as usize);
        let masks = &self.masks[first..first + n];
        let mix = &mut self.mixes[first..first + n];
        let pending = &mut self.pending[cells..cells + n * n];
        let (gains, scratch) = scratch.split_at_mut(n);
        let (mut played, mut on_path) = (values[0], masks[0]);
        for action in 1..n {
            played = Word::select(masks[action], values[action], played);
            on_path = on_path | masks[action];
        }
        for action in 0..n {
            let gain = values[action] - played;
            gains[action] = gain.to_real().keep(on_path);
            for own in 0..n {
                if own != action {
                    pending[own * n + action] =
                        pending[own * n + action].add_where(masks[own], gain);
                }
            }
        }
        let regrets = &mut self.regrets[cells..cells + n * n];
        let (before, scratch) = scratch.split_at_mut(n * n);
        before.copy_from_slice(regrets);
        observe_internal::<Rm, _>(n, regrets, mix, gains, scratch);
        // The recommendation depends on positive regrets alone, and at many infosets those are at rest.
        let mut changes = played.constant(0);
        for cell in 0..n * n {
            let (old, new) = (before[cell].positive_part(), regrets[cell].positive_part());
            changes = changes | (old.bits() ^ new.bits());
        }
        if (!changes.equals(changes.constant(0))).any() {
            recommend_internal::<Rm, _>(n, regrets, before, mix);
        }
        played
    }

    /// Returns the value of the action played, in the lanes off the path.
    #[inline(always)]
    fn update_external(
        &mut self,
        n: usize,
        at: &Infoset,
        values: &[Words<S>],
        scratch: &mut [Singles<S>],
    ) -> Words<S> {
        let (first, count) = (at.blockers as usize, at.choice.blockers as usize);
        let (blockers, masks) = (&self.terms.blockers[first..first + count], &*self.masks);
        let cells = at.cells as usize + n * n..at.cells as usize + (n + count) * n;
        let (regrets, pending) = (&mut self.regrets[cells.clone()], &mut self.pending[cells]);
        let (row, scratch) = scratch.split_at_mut(n);
        let (weights, scratch) = scratch.split_at_mut(n);
        let gains = &mut scratch[..n];
        row.copy_from_slice(&regrets[..n]);
        for (regrets, blocker) in regrets[n..].chunks_exact(n).zip(&blockers[1..]) {
            for action in 0..n {
                row[action] = Real::select(masks[blocker.index()], regrets[action], row[action]);
            }
        }
        let total = Rm::recommend(row, weights);
        let point = self.key.unit(self.key.0.constant(at.choice.salt)) * total;
        let (mut played, mut below) = (values[0], weights[0]);
        for action in 1..n {
            played = Word::select(below.exceeds(point), played, values[action]);
            below = below + weights[action];
        }
        for action in 0..n {
            gains[action] = (values[action] - played).to_real();
        }
        // From a row of zeros, what is learned is the change to the active row.
        row.fill(total.constant(0.0));
        Rm::learn(row, weights, total, gains, total.constant(1.0));
        let rows = regrets.chunks_exact_mut(n).zip(pending.chunks_exact_mut(n));
        for ((regrets, pending), blocker) in rows.zip(blockers) {
            let active = masks[blocker.index()];
            for action in 0..n {
                pending[action] = pending[action].add_where(active, values[action] - played);
                regrets[action] = regrets[action] + row[action].keep(active);
            }
        }
        played
    }
}
