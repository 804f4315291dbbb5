//! ICFR with regret matching for a vector of seeds, one in each lane, with plans as masks.
//!
//! Every infoset is visited every round, and work is skipped only if no seed needs it. Utilities
//! are whole numbers of [`icfr_learn::Units`], so they equal the sparse walk's to the bit, and the
//! evaluator's sums can wait in 32 bits until they might overflow.

mod round;
mod terms;

use icfr_game::{Game, Profile};
use icfr_gap::{Gaps, Ledger};
use icfr_learn::draw::Stream;
use icfr_learn::minimizer::matching::Rm;
use icfr_learn::{Batch, LearnError, Snapshot};
use pulp::Simd;

use crate::icfr::draw::Key;
use crate::icfr::layout::Layout;
use crate::icfr::one_infoset::{pick, recommend_internal};
use crate::number::{Singles, Words};
use crate::setup::{Setup, Started};
use crate::vectors::vectorize;
use round::{Scratch, State};
use terms::Terms;

pub(crate) struct Lanes<'a, S: Simd> {
    simd: S,
    game: &'a Game,
    terms: Terms,
    /// By lane. Spare lanes repeat the last seed, so that they need no work of their own.
    streams: Vec<Stream>,
    rounds: u64,
    /// The round of the last flush, and how many rounds the pending sums can hold.
    flushed: u64,
    most_pending: u64,
    state: State<S>,
    scratch: Scratch<S>,
    ledgers: Vec<Ledger>,
}

impl<'a, S: Simd> Lanes<'a, S> {
    pub fn start(
        simd: S,
        setup: &Setup<'a>,
        layout: &Layout,
        seeds: &[u64],
        from: Vec<Snapshot>,
    ) -> Started<'a> {
        let (zero, nought) = (Singles::splat(simd, 0.0), Words::splat(simd, 0));
        let terms = Terms::new(setup.game, layout, &setup.control)?;
        let actions = terms.infosets.iter().map(|it| it.choice.actions as usize);
        let (most, members) = (actions.max().unwrap_or(0), seeds.len());
        let member = |lane: usize| lane.min(members - 1);
        let mut scratch = Scratch {
            reals: vec![zero; (most + 3) * most],
            words: vec![nought; most],
        };
        let mut state = State {
            regrets: vec![zero; terms.cells],
            pending: vec![nought; terms.cells],
            masks: vec![nought.equals(nought); terms.sequences + terms.products.len()],
            mixes: vec![zero; terms.sequences],
            values: vec![nought; terms.sequences],
        };
        for at in &terms.infosets {
            let (choice, regrets) = (at.choice, &mut state.regrets[at.cells as usize..]);
            for lane in 0..S::F32_LANES {
                let saved = &from[member(lane)].state[choice.player as usize];
                for (regret, &saved) in regrets.iter_mut().zip(&saved[choice.cells()]) {
                    regret.lanes_mut()[lane] = saved as f32;
                }
            }
            let mix = &mut state.mixes[at.own.index()..];
            recommend_internal::<Rm, _>(choice.actions as usize, regrets, &mut scratch.reals, mix);
        }
        let stream = |lane| Stream::new(seeds[member(lane)]);
        Ok(Box::new(Self {
            simd,
            game: setup.game,
            terms,
            streams: (0..S::F32_LANES).map(stream).collect(),
            rounds: from[0].rounds,
            flushed: from[0].rounds,
            most_pending: layout.most_pending.expect("lanes need whole units"),
            state,
            scratch,
            ledgers: from.into_iter().map(|it| it.ledger).collect(),
        }))
    }

    /// Moves the pending sums into each seed's ledger.
    fn flush(&mut self) {
        if self.flushed == self.rounds {
            return;
        }
        let (pending, values) = (&mut self.state.pending, &mut self.state.values);
        for (lane, ledger) in self.ledgers.iter_mut().enumerate() {
            let signed = |words: &Words<S>| f64::from(words.lanes()[lane] as i32);
            for at in &self.terms.infosets {
                let sums = &mut ledger.players[at.choice.player as usize];
                let cells = sums.cells[at.choice.cells()].iter_mut();
                for (cell, more) in cells.zip(&pending[at.cells as usize..]) {
                    *cell += signed(more);
                }
            }
            for (sums, utility) in ledger.players.iter_mut().zip(&*values) {
                sums.utility += signed(utility);
            }
            ledger.weight = self.rounds as f64;
        }
        pending.fill(Words::splat(self.simd, 0));
        values.fill(Words::splat(self.simd, 0));
        self.flushed = self.rounds;
    }
}

impl<S: Simd> Batch for Lanes<'_, S> {
    fn step(&mut self) -> Result<(), LearnError> {
        self.rounds += 1;
        vectorize(
            self.simd,
            #[inline(always)]
            || {
                let mut key = Key(Words::splat(self.simd, 0), Words::splat(self.simd, 0));
                let streams = &self.streams[..S::F32_LANES];
                for lane in 0..S::F32_LANES {
                    [key.0.lanes_mut()[lane], key.1.lanes_mut()[lane]] =
                        streams[lane].key(self.rounds);
                }
                self.state.play(&self.terms, key, &mut self.scratch);
            },
        );
        if self.rounds - self.flushed == self.most_pending {
            self.flush();
        }
        Ok(())
    }

    fn next_profile(&mut self, member: usize, profile: &mut Profile) -> Result<f64, LearnError> {
        let (key, mut mix) = (Key::of(self.streams[member], self.rounds + 1), Vec::new());
        for at in &self.terms.infosets {
            let choice = at.choice;
            let own = &self.state.mixes[at.own.index()..][..choice.actions as usize];
            mix.clear();
            mix.extend(own.iter().map(|it| it.lanes()[member]));
            let action = pick(&mix, key.at(choice.salt));
            profile.set_action(self.game, choice.player as usize, choice.infoset, action);
        }
        Ok(1.0)
    }

    fn gaps(&mut self, member: usize) -> Result<Vec<Gaps>, LearnError> {
        self.flush();
        Ok(self.ledgers[member].gaps(self.game))
    }

    fn snapshot(&mut self, member: usize) -> Option<Snapshot> {
        self.flush();
        let zeros = |player| vec![0.0; self.game.player(player).cells()];
        let mut state: Vec<_> = (0..self.game.players()).map(zeros).collect();
        for at in &self.terms.infosets {
            let saved = &mut state[at.choice.player as usize][at.choice.cells()];
            let regrets = &self.state.regrets[at.cells as usize..];
            for (saved, regret) in saved.iter_mut().zip(regrets) {
                *saved = regret.lanes()[member].into();
            }
        }
        Some(Snapshot {
            rounds: self.rounds,
            ledger: self.ledgers[member].clone(),
            state,
        })
    }
}
