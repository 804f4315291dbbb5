//! ICFR for one seed, visiting only what a single player's deviation can reach.

use icfr_game::{Game, Profile};
use icfr_gap::{Ledger, PlayerSums};
use rayon::prelude::*;

use super::draw::{Key, Stream};
use super::layout::{Layout, QUAD};
use super::update::Minimizers;
use super::walk::{Cuts, Walk};
use crate::minimizer::Minimizer;
use crate::{Batch, Phase, Snapshot, Vectors};

/// With fewer infosets than this in a round, handing players to other threads costs more than it saves.
const FEWEST_TO_SHARE: usize = 4_000;

struct Player<M> {
    walk: Walk,
    minimizers: Minimizers<M>,
    /// How many infosets the last round updated.
    touched: usize,
}

pub(crate) struct Sparse<'a, M> {
    vectors: Vectors,
    game: &'a Game,
    layout: &'a Layout,
    stream: Stream,
    rounds: u64,
    key: Key<u32>,
    cuts: Cuts,
    players: Vec<Player<M>>,
    ledger: Ledger,
}

impl<'a, M: Minimizer> Sparse<'a, M> {
    pub fn new(
        vectors: Vectors,
        game: &'a Game,
        layout: &'a Layout,
        seed: u64,
        snapshot: Snapshot,
    ) -> Self {
        let cuts = Cuts::new(layout.slots);
        let player = |(player, regrets): (usize, Vec<f64>)| Player {
            walk: Walk::new(&layout.views[player]),
            minimizers: Minimizers::new(&layout.players[player], &regrets, cuts.table()),
            touched: 0,
        };
        let players = snapshot
            .regrets
            .into_iter()
            .enumerate()
            .map(player)
            .collect();
        let (stream, rounds, ledger) = (Stream::new(seed), snapshot.rounds, snapshot.ledger);
        Self {
            vectors,
            game,
            layout,
            stream,
            rounds,
            key: Key(0, 0),
            cuts,
            players,
            ledger,
        }
    }

    /// Fixes the round's plans. Each action is worked out only when it is needed.
    fn sample_plans(&mut self) {
        self.rounds += 1;
        self.key = self.stream.key(self.rounds);
    }

    fn observe_utilities(&mut self) {
        let (vectors, layout, cuts, key) = (self.vectors, self.layout, self.cuts.table(), self.key);
        for_each_player(&mut self.players, &mut self.ledger, |index, player, _| {
            let (
                view,
                Minimizers {
                    values, touched, ..
                },
            ) = (&layout.views[index], &mut player.minimizers);
            vectors.run_scalar(
                #[inline(always)]
                || player.walk.run(view, cuts, key, values, touched),
            );
        });
    }

    fn update_regrets(&mut self) {
        let (vectors, layout, cuts, key) = (self.vectors, self.layout, self.cuts.table(), self.key);
        for_each_player(
            &mut self.players,
            &mut self.ledger,
            |index, player, sums| {
                player.touched = vectors.run_scalar(
                    #[inline(always)]
                    || {
                        player
                            .minimizers
                            .update(&layout.players[index], cuts, key, sums)
                    },
                );
            },
        );
        self.ledger.weight += 1.0;
    }
}

fn for_each_player<M: Minimizer>(
    players: &mut [Player<M>],
    ledger: &mut Ledger,
    work: impl Fn(usize, &mut Player<M>, &mut PlayerSums) + Sync,
) {
    let work: &(dyn Fn(_, &mut _, &mut _) + Sync) = &work;
    if players.iter().map(|player| player.touched).sum::<usize>() >= FEWEST_TO_SHARE {
        let all = players.par_iter_mut().zip(&mut ledger.players).enumerate();
        all.for_each(|(index, (player, sums))| work(index, player, sums));
    } else {
        let all = players.iter_mut().zip(&mut ledger.players).enumerate();
        all.for_each(|(index, (player, sums))| work(index, player, sums));
    }
}

impl<M: Minimizer> Batch for Sparse<'_, M> {
    fn phase(&mut self, phase: Phase) {
        match phase {
            Phase::Sample => self.sample_plans(),
            Phase::Utilities => self.observe_utilities(),
            Phase::Update => self.update_regrets(),
        }
    }

    /// Plays one round of ICFR (Algorithm 1).
    fn step(&mut self) {
        self.sample_plans();
        self.observe_utilities();
        self.update_regrets();
    }

    fn next_profile(&mut self, _: usize, profile: &mut Profile) -> f64 {
        let key = self.stream.key(self.rounds + 1);
        for (player, layout) in self.layout.players.iter().enumerate() {
            let table = self.game.player(player);
            let mut reached: Vec<_> = table.children(icfr_game::SequenceId::EMPTY).collect();
            while let Some(infoset) = reached.pop() {
                let slot = layout.first_slot + layout.quads[infoset.index()] as usize * QUAD;
                // An infoset with one action has quad 0, whose cuts no draw reaches.
                let action = self.cuts.table().pick(slot, table.actions(infoset), key);
                profile.set_action(self.game, player, infoset, action);
                reached.extend(table.children(table.sequence(infoset, action)));
            }
        }
        1.0
    }

    fn ledger(&mut self, _: usize) -> &Ledger {
        &self.ledger
    }

    fn snapshot(&mut self, _: usize) -> Snapshot {
        let widen = |player: &Player<M>| {
            player
                .minimizers
                .regrets
                .iter()
                .map(|&regret| regret.into())
                .collect()
        };
        let regrets = self.players.iter().map(widen).collect();
        Snapshot {
            rounds: self.rounds,
            ledger: self.ledger.clone(),
            regrets,
        }
    }
}
