//! An algorithm made ready for one game.

use std::sync::OnceLock;

use icfr_game::Game;
use icfr_gap::Ledger;

use crate::cfr::Cfr;
use crate::icfr::{self, Dense, Lanes, Sparse};
use crate::learner::Evaluated;
use crate::minimizer::{Minimizer, with_minimizer};
use crate::schedule::Schedule;
use crate::trigger::{self, Trigger};
use crate::units::Units;
use crate::vectors::with_simd;
use crate::{Algorithm, Batch, Dynamics, Snapshot, SnapshotError, Vectors, mixed};

/// Lanes visit every cell each round, so they lose to the sparse walk once the cells leave the cache.
const MOST_LANE_BYTES: usize = 8 << 20;

/// The tables that all seeds of one algorithm on one game share.
pub struct Engine<'a> {
    game: &'a Game,
    algorithm: Algorithm,
    vectors: Vectors,
    units: Vec<Units>,
    icfr: OnceLock<icfr::Layout>,
}

impl<'a> Engine<'a> {
    /// Prepares `algorithm` for `game`. The larger tables are built when a batch first needs them.
    pub fn new(game: &'a Game, algorithm: Algorithm, vectors: Vectors) -> Self {
        let units = (0..game.players())
            .map(|player| Units::new(game, player))
            .collect();
        Self {
            game,
            algorithm,
            vectors,
            units,
            icfr: OnceLock::new(),
        }
    }

    /// About how many bytes one seed needs, with a snapshot of it. They do not grow with rounds.
    pub fn seed_bytes(&self) -> u64 {
        let of_player = |player| {
            let (table, regrets) = (self.game.player(player), self.regrets_len(player));
            let state = match self.algorithm.dynamics() {
                Dynamics::Icfr | Dynamics::IcfrDense => 4 * regrets + 8 * table.cells(),
                Dynamics::IcfrMixed => {
                    let planes = with_minimizer!(self.algorithm.minimizer(), |M| M::PLANES);
                    8 * (planes + 2) * mixed::padded_cells(table, self.vectors.lanes() / 2)
                }
                Dynamics::Trigger => 24 * regrets,
                Dynamics::Cfr => 8 * regrets,
            };
            let choices = table.sequences().len() - table.infosets().len();
            let scratch = match self.algorithm.dynamics() {
                Dynamics::Icfr => 160 * choices,
                _ => 64 * table.sequences().len(),
            };
            (state + 8 * regrets + 16 * table.cells() + scratch) as u64
        };
        (0..self.game.players()).map(of_player).sum()
    }

    /// The most seeds that one batch can hold. Only ICFR with the paper's settings has more than one:
    /// a vector kernel for each minimizer and width would double the time to build the program.
    pub fn lanes(&self) -> usize {
        let whole = self.units.iter().all(|units| units.whole_up_to.is_some());
        let cells: usize = (0..self.game.players())
            .map(|player| self.regrets_len(player))
            .sum();
        let fits = 8 * cells * self.vectors.lanes()
            + 32 * self.game.nodes().len() * self.game.players()
            <= MOST_LANE_BYTES;
        if self.algorithm == Algorithm::default() && whole && fits {
            self.vectors.lanes()
        } else {
            1
        }
    }

    /// The fewest seeds that run faster together in a batch than one after another, found by timing
    /// a few rounds both ways. More than [`Self::lanes`] means that batches never pay.
    pub fn fewest_worth_batching(&self) -> usize {
        if self.lanes() == 1 {
            return usize::MAX;
        }
        let seeds: Vec<_> = (0..self.lanes() as u64).collect();
        icfr::break_even(&mut *self.start(&seeds[..1]), &mut *self.start(&seeds))
    }

    /// Starts a batch of 1 to [`Self::lanes`] seeds.
    pub fn start(&self, seeds: &[u64]) -> Box<dyn Batch + '_> {
        let mut ledger = Ledger::new(self.game);
        for (sums, units) in ledger.players.iter_mut().zip(&self.units) {
            sums.scale = units.scale;
        }
        let regrets = (0..self.game.players()).map(|player| vec![0.0; self.regrets_len(player)]);
        let blank = Snapshot {
            rounds: 0,
            ledger,
            regrets: regrets.collect(),
        };
        self.launch(seeds, vec![blank; seeds.len()])
    }

    /// Goes on with 1 to [`Self::lanes`] seeds from a snapshot of each, all taken at one round.
    pub fn resume(
        &self,
        seeds: &[u64],
        snapshots: Vec<Snapshot>,
    ) -> Result<Box<dyn Batch + '_>, SnapshotError> {
        let players = self.game.players();
        let fits = |snapshot: &Snapshot| {
            let Snapshot {
                rounds,
                ledger,
                regrets,
            } = snapshot;
            *rounds == snapshots[0].rounds
                && (ledger.players.len(), regrets.len()) == (players, players)
                && ledger.players.iter().enumerate().all(|(player, sums)| {
                    sums.cells.len() == self.game.player(player).cells()
                        && sums.scale == self.units[player].scale
                        && regrets[player].len() == self.regrets_len(player)
                })
        };
        if snapshots.len() != seeds.len() || !snapshots.iter().all(fits) {
            return Err(SnapshotError);
        }
        Ok(self.launch(seeds, snapshots))
    }

    fn regrets_len(&self, player: usize) -> usize {
        let table = self.game.player(player);
        let cells = match self.algorithm.dynamics() {
            Dynamics::Icfr | Dynamics::IcfrDense | Dynamics::IcfrMixed => table.cells(),
            Dynamics::Trigger => trigger::cells(table),
            Dynamics::Cfr => table.sequences().len(),
        };
        cells * with_minimizer!(self.algorithm.minimizer(), |M| M::PLANES)
    }

    fn layout(&self) -> &icfr::Layout {
        self.icfr
            .get_or_init(|| icfr::Layout::new(self.game, &self.units))
    }

    fn launch(&self, seeds: &[u64], mut snapshots: Vec<Snapshot>) -> Box<dyn Batch + '_> {
        assert!(
            seeds.len() == 1 || (2..=self.lanes()).contains(&seeds.len()),
            "a batch has 1 to `lanes` seeds"
        );
        if seeds.len() > 1 {
            return with_simd!(self.vectors, |simd| {
                Box::new(Lanes::new(simd, self.game, self.layout(), seeds, snapshots))
            });
        }
        let snapshot = snapshots.swap_remove(0);
        with_minimizer!(self.algorithm.minimizer(), |M| self
            .launch_one::<M>(seeds[0], snapshot))
    }

    fn launch_one<M: Minimizer>(&self, seed: u64, snapshot: Snapshot) -> Box<dyn Batch + '_> {
        let game = self.game;
        let schedule = Schedule {
            power: self.algorithm.weight_power(),
        };
        let scales: Vec<_> = self.units.iter().map(|units| units.scale).collect();
        match self.algorithm.dynamics() {
            Dynamics::Icfr => Box::new(Sparse::<M>::new(
                self.vectors,
                game,
                self.layout(),
                seed,
                snapshot,
            )),
            Dynamics::IcfrMixed if const { !M::MATCHES } => unreachable!("`Algorithm` refuses it"),
            Dynamics::IcfrMixed => with_simd!(self.vectors, |simd| {
                Box::new(mixed::Mixed::<_, M>::new(
                    simd,
                    game,
                    &self.units,
                    schedule,
                    snapshot,
                ))
            }),
            Dynamics::IcfrDense => {
                let dense = Dense::<M>::new(game, seed, self.units.clone(), &snapshot.regrets);
                Box::new(Evaluated::new(
                    game,
                    dense,
                    snapshot.rounds,
                    snapshot.ledger,
                ))
            }
            Dynamics::Trigger => {
                let trigger = Trigger::<M>::new(game, schedule, &scales, snapshot.regrets);
                Box::new(Evaluated::new(
                    game,
                    trigger,
                    snapshot.rounds,
                    snapshot.ledger,
                ))
            }
            Dynamics::Cfr => {
                let cfr = Cfr::<M>::new(schedule, scales, snapshot.regrets);
                Box::new(Evaluated::new(game, cfr, snapshot.rounds, snapshot.ledger))
            }
        }
    }
}

/// Runs the kernels at the width of AVX-512 in plain arithmetic, so that any processor tests it.
#[test]
fn sixteen_lanes_give_the_bytes_of_the_other_widths() {
    use crate::minimizer::matching::PredictiveRmPlus;

    let play = |batch: &mut dyn Batch, member| {
        (0..50).for_each(|_| batch.step());
        batch.snapshot(member)
    };
    for name in ["K3.4", "G2.3", "sheriff(items=5,bribe=1,rounds=2)"] {
        let game = icfr_catalog::load(name, icfr_game::Limits::default()).unwrap();
        let engine = Engine::new(&game, Algorithm::default(), Vectors::widest());
        let (seeds, blank): (Vec<_>, _) = ((0..16).collect(), engine.start(&[0]).snapshot(0));
        let mut wide = Lanes::new(
            pulp::Scalar512b,
            &game,
            engine.layout(),
            &seeds,
            vec![blank; 16],
        );
        assert!(
            play(&mut wide, 15) == play(&mut *engine.start(&[15]), 0),
            "{name}"
        );

        let engine = Engine::new(
            &game,
            Algorithm::new(Dynamics::IcfrMixed),
            Vectors::widest(),
        );
        let (schedule, blank) = (
            Schedule {
                power: engine.algorithm.weight_power(),
            },
            engine.start(&[0]).snapshot(0),
        );
        let mut wide = mixed::Mixed::<_, PredictiveRmPlus>::new(
            pulp::Scalar512b,
            &game,
            &engine.units,
            schedule,
            blank,
        );
        assert!(
            play(&mut wide, 0) == play(&mut *engine.start(&[0]), 0),
            "{name}"
        );
    }
}
