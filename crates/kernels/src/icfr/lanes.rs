//! ICFR with regret matching for a vector of seeds, one in each lane, with plans as masks.
//!
//! Every infoset is visited every round, and work is skipped only if no seed needs it. Utilities
//! are whole numbers of [`icfr_learn::Units`], so they equal the sparse walk's to the bit, and the
//! evaluator's sums can wait in 32 bits until they might overflow.

use std::sync::Arc;

use icfr_game::{Game, Profile};
use icfr_gap::{Gaps, Ledger};
use pulp::Simd;

use super::draw::{Key, Stream};
use super::lane_update::Player;
use super::lane_utilities::Utilities;
use super::layout::{Layout, PlayerLayout, QUAD};
use super::local::pick;
use crate::number::{Singles, Words, scratch_len};
use crate::vectors::vectorize;
use icfr_learn::{Batch, LearnError, Snapshot};

pub(crate) struct Lanes<'a, S: Simd> {
    simd: S,
    game: &'a Game,
    layout: Arc<Layout>,
    streams: Vec<Stream>,
    rounds: u64,
    key: Key<Words<S>>,
    /// Rounds since the last flush, and the most that the pending sums can hold.
    pending_rounds: u32,
    most_pending: u32,
    players: Vec<Player<S>>,
    utilities: Vec<Utilities<S>>,
    /// By slot among all players' slots: all ones where the internal minimizer picks that action.
    picked: Vec<Words<S>>,
    ledgers: Vec<Ledger>,
    scratch: Vec<Singles<S>>,
}

impl<'a, S: Simd> Lanes<'a, S> {
    pub fn new(
        simd: S,
        game: &'a Game,
        layout: Arc<Layout>,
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
        let player = |(index, own): (usize, _)| {
            let regrets: Vec<_> = snapshots
                .iter()
                .map(|snapshot| &snapshot.state[index][..])
                .collect();
            Player::new(simd, own, &regrets, &mut scratch)
        };
        let players = layout.players.iter().enumerate().map(player).collect();
        let utilities = layout
            .views
            .iter()
            .map(|view| Utilities::new(simd, view))
            .collect();
        let largest = layout
            .units
            .iter()
            .filter_map(|units| units.whole_up_to)
            .fold(1.0, f64::max);

        Self {
            simd,
            game,
            streams: seeds.iter().map(|&seed| Stream::new(seed)).collect(),
            rounds: snapshots[0].rounds,
            key: Key(nought, nought),
            pending_rounds: 0,
            most_pending: (f64::from(i32::MAX) / (2.0 * largest + 2.0)) as u32,
            players,
            utilities,
            picked: vec![nought; layout.slots],
            ledgers: snapshots
                .into_iter()
                .map(|snapshot| snapshot.ledger)
                .collect(),
            scratch,
            layout,
        }
    }

    #[inline(always)]
    fn sample_plans(&mut self) {
        self.rounds += 1;
        for (lane, stream) in self.streams.iter().enumerate() {
            [self.key.0.lanes_mut()[lane], self.key.1.lanes_mut()[lane]] = stream.key(self.rounds);
        }
        for (player, layout) in self.players.iter_mut().zip(&self.layout.players) {
            player.sample(
                layout,
                self.key,
                &mut self.picked[layout.first_slot..],
                &mut self.scratch,
            );
        }
    }

    #[inline(always)]
    fn observe_utilities(&mut self) {
        for (player, utilities) in self.players.iter_mut().zip(&mut self.utilities) {
            utilities.add_to(&mut player.values, &self.picked);
        }
    }

    #[inline(always)]
    fn update_regrets(&mut self) {
        for (player, layout) in self.players.iter_mut().zip(&self.layout.players) {
            player.update(layout, self.key, &mut self.scratch);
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

    fn ledger(&mut self, member: usize) -> &Ledger {
        self.flush();
        &self.ledgers[member]
    }
}

impl<S: Simd> Batch for Lanes<'_, S> {
    fn step(&mut self) -> Result<(), LearnError> {
        vectorize(
            self.simd,
            #[inline(always)]
            || {
                self.sample_plans();
                self.observe_utilities();
                self.update_regrets();
            },
        );
        Ok(())
    }

    fn next_profile(&mut self, member: usize, profile: &mut Profile) -> Result<f64, LearnError> {
        let (key, mut mix) = (Key::of(self.streams[member], self.rounds + 1), Vec::new());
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
        Ok(1.0)
    }

    fn gaps(&mut self, member: usize) -> Result<Vec<Gaps>, LearnError> {
        let game = self.game;
        Ok(self.ledger(member).gaps(game))
    }

    fn snapshot(&mut self, member: usize) -> Option<Snapshot> {
        let widen = |player: &Player<S>| {
            player
                .regrets
                .iter()
                .map(|regret| regret.lanes()[member].into())
                .collect()
        };
        let regrets = self.players.iter().map(widen).collect();
        Some(Snapshot {
            rounds: self.rounds,
            ledger: self.ledger(member).clone(),
            state: regrets,
        })
    }
}
