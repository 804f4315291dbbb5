//! ICFR for one seed, visiting only what a single player's deviation can reach.

use std::sync::Arc;

use icfr_game::{Game, Profile, SequenceId};
use icfr_gap::{Gaps, Ledger};
use rayon::prelude::*;

use super::cuts;
use super::draw::{Key, Stream};
use super::layout::{Layout, QUAD};
use super::update::Minimizers;
use super::walk::Walk;
use crate::sharing::Sharing;
use crate::vectors::Vectors;
use crate::vectors::{vectorize, with_narrow_simd};
use icfr_learn::minimizer::Minimizer;
use icfr_learn::{Batch, LearnError, Snapshot};

struct Player<M> {
    index: usize,
    walk: Walk,
    minimizers: Minimizers<M>,
}

pub(crate) struct Sparse<'a, M> {
    vectors: Vectors,
    game: &'a Game,
    layout: Arc<Layout>,
    stream: Stream,
    rounds: u64,
    key: Key<u32>,
    /// By slot among all players' slots.
    cuts: Vec<u32>,
    players: Vec<Player<M>>,
    sharing: Sharing,
    /// Whether this round's players go to other threads.
    shared: bool,
    /// Its sums are filled in when it is asked for.
    ledger: Ledger,
}

impl<'a, M: Minimizer> Sparse<'a, M> {
    pub fn new(
        vectors: Vectors,
        game: &'a Game,
        layout: Arc<Layout>,
        seed: u64,
        snapshot: Snapshot,
    ) -> Self {
        let Snapshot {
            rounds,
            ledger,
            state: regrets,
        } = snapshot;
        let mut cuts = vec![cuts::UNUSED; layout.slots];
        let player = |(index, regrets): (usize, Vec<f64>)| {
            let own = &layout.players[index];
            let minimizers = Minimizers::new(
                own,
                &regrets,
                &ledger.players[index],
                &mut cuts[own.first_slot..],
            );
            Player {
                index,
                walk: Walk::new(&layout.trails[index]),
                minimizers,
            }
        };
        let players = regrets.into_iter().enumerate().map(player).collect();
        Self {
            vectors,
            game,
            layout,
            stream: Stream::new(seed),
            rounds,
            key: Key(0, 0),
            cuts,
            players,
            sharing: Sharing::new(game),
            shared: false,
            ledger,
        }
    }

    /// Fixes the round's plans. Each action is worked out only when it is needed.
    fn sample_plans(&mut self) {
        self.rounds += 1;
        self.key = Key::of(self.stream, self.rounds);
        self.shared = self.sharing.next_round();
    }

    fn observe_utilities(&mut self) {
        let (vectors, layout, cuts, key) = (self.vectors, &*self.layout, &self.cuts[..], self.key);
        let walk = |player: &mut Player<M>| {
            let (trail, (values, touched)) =
                (&layout.trails[player.index], player.minimizers.targets());
            player.walk.run(vectors, trail, cuts, key, values, touched);
        };
        if self.shared {
            self.players.par_iter_mut().for_each(walk);
        } else {
            self.players.iter_mut().for_each(walk);
        }
    }

    fn update_regrets(&mut self) {
        let (vectors, layout, key) = (self.vectors, &*self.layout, self.key);
        let update = |player: &mut Player<M>, cuts: &mut [u32]| {
            with_narrow_simd!(vectors, |simd| vectorize(
                simd,
                #[inline(always)]
                move || player
                    .minimizers
                    .update(simd, &layout.players[player.index], cuts, key),
            ));
        };
        for_each_player(
            &mut self.players,
            &mut self.cuts,
            layout,
            self.shared,
            &update,
        );
    }

    fn ledger(&mut self, _: usize) -> &Ledger {
        for (player, sums) in self.players.iter().zip(&mut self.ledger.players) {
            player
                .minimizers
                .write_sums(&self.layout.players[player.index], sums);
        }
        self.ledger.weight = self.rounds as f64;
        &self.ledger
    }
}

/// Gives each player to `work` with their own cuts.
fn for_each_player<M: Minimizer>(
    players: &mut [Player<M>],
    cuts: &mut [u32],
    layout: &Layout,
    shared: bool,
    work: &(dyn Fn(&mut Player<M>, &mut [u32]) + Sync),
) {
    if let [player] = players {
        return work(player, cuts);
    }
    let (left, right) = players.split_at_mut(players.len() / 2);
    let first_slot = |players: &[Player<M>]| layout.players[players[0].index].first_slot;
    let (left_cuts, right_cuts) = cuts.split_at_mut(first_slot(right) - first_slot(left));
    let half = |players, cuts| for_each_player(players, cuts, layout, shared, work);
    if shared {
        rayon::join(|| half(left, left_cuts), || half(right, right_cuts));
    } else {
        half(left, left_cuts);
        half(right, right_cuts);
    }
}

impl<M: Minimizer> Batch for Sparse<'_, M> {
    /// Plays one round of ICFR (Algorithm 1).
    fn step(&mut self) -> Result<(), LearnError> {
        self.sample_plans();
        self.observe_utilities();
        self.update_regrets();
        Ok(())
    }

    fn next_profile(&mut self, _: usize, profile: &mut Profile) -> Result<f64, LearnError> {
        let key = Key::of(self.stream, self.rounds + 1);
        for (player, layout) in self.layout.players.iter().enumerate() {
            let table = self.game.player(player);
            let mut reached: Vec<_> = table.children(SequenceId::EMPTY).collect();
            while let Some(infoset) = reached.pop() {
                let slot = layout.first_slot + layout.quads[infoset.index()] as usize * QUAD;
                // An infoset with one action has quad 0, whose cuts no draw reaches.
                let action = cuts::pick(&self.cuts, slot, table.actions(infoset), key);
                profile.set_action(self.game, player, infoset, action);
                reached.extend(table.children(table.sequence(infoset, action)));
            }
        }
        Ok(1.0)
    }

    fn gaps(&mut self, member: usize) -> Result<Vec<Gaps>, LearnError> {
        let game = self.game;
        Ok(self.ledger(member).gaps(game))
    }

    fn snapshot(&mut self, _: usize) -> Option<Snapshot> {
        let of_player = |player: &Player<M>| {
            let mut regrets = vec![0.0; self.game.player(player.index).cells() * M::PLANES];
            player
                .minimizers
                .write_regrets(&self.layout.players[player.index], &mut regrets);
            regrets
        };
        let regrets = self.players.iter().map(of_player).collect();
        Some(Snapshot {
            rounds: self.rounds,
            ledger: self.ledger(0).clone(),
            state: regrets,
        })
    }
}
