//! An algorithm made ready for one game: the one place that knows which algorithm has which kernel.

use std::sync::{Arc, OnceLock};

use icfr_control::Control;
use icfr_game::Game;
use icfr_gap::Ledger;
use icfr_learn::{
    Algorithm, Batch, Entrant, Evaluated, LearnError, MinimizerKind, Snapshot, Units,
};

use crate::behavioural::Twin;
use crate::icfr::{self, Lanes};
use crate::vectors::{Vectors, with_simd};

/// Lanes visit every cell each round, so they lose to the sparse walk once the cells leave the cache.
const MOST_LANE_BYTES: usize = 8 << 20;

/// The fast twins.
#[derive(Clone, Copy, PartialEq)]
enum Kernel {
    Icfr,
    Behavioural(Twin),
}

impl Kernel {
    fn of(game: &Game, algorithm: Algorithm) -> Option<(Self, Algorithm)> {
        let kernel = match algorithm.dynamics().name() {
            "icfr" => Self::Icfr,
            _ => Self::Behavioural(Twin::of(game, algorithm)?),
        };
        Some((kernel, algorithm))
    }
}

/// The tables that all seeds of one algorithm on one game share.
pub struct Engine<'a> {
    game: &'a Game,
    entrant: Entrant,
    kernel: Option<(Kernel, Algorithm)>,
    vectors: Vectors,
    units: Vec<Units>,
    icfr: OnceLock<Arc<icfr::Layout>>,
}

impl<'a> Engine<'a> {
    /// Prepares `algorithm` for `game`. The larger tables are built when a batch first needs them.
    pub fn new(game: &'a Game, algorithm: impl Into<Entrant>, vectors: Vectors) -> Self {
        let entrant = algorithm.into();
        let units = (0..game.players()).map(|player| Units::new(game, player));
        Self {
            game,
            kernel: entrant.built_in().and_then(|it| Kernel::of(game, it)),
            entrant,
            vectors,
            units: units.collect(),
            icfr: OnceLock::new(),
        }
    }

    /// The same, but running the algorithm's plain file whether or not it has a kernel.
    pub fn plain(self) -> Self {
        Self {
            kernel: None,
            ..self
        }
    }

    /// About how many bytes one seed needs, with a snapshot of it. They do not grow with rounds.
    /// What a user's learner keeps for itself is not counted.
    pub fn seed_bytes(&self) -> u64 {
        let of_player = |player| {
            let (table, regrets) = (self.game.player(player), self.regrets_len(player));
            let choices = table.sequences().len() - table.infosets().len();
            let own = match self.kernel {
                Some((Kernel::Icfr, _)) => 4 * regrets + 8 * table.cells() + 160 * choices,
                Some(_) => 0,
                None => 40 * regrets + 104 * table.sequences().len(),
            };
            (own + 8 * regrets + 16 * table.cells()) as u64
        };
        let players = || 0..self.game.players();
        let behavioural = match self.kernel {
            Some((Kernel::Behavioural(twin), _)) => {
                let regrets = players().map(|player| self.regrets_len(player)).sum();
                twin.bytes(self.game, self.vectors.lanes() / 2, regrets)
            }
            _ => 0,
        };
        behavioural + players().map(of_player).sum::<u64>()
    }

    /// The time of a round in arbitrary units, good to a factor of two or so on the built-in games.
    pub fn round_cost(&self) -> f64 {
        let leaves = self.game.leaves().len() as f64;
        match self.kernel {
            Some((Kernel::Icfr, _)) => leaves.powf(0.85),
            Some(_) => leaves,
            None => 8.0 * leaves,
        }
    }

    /// The most seeds that one batch can hold. Only ICFR with the paper's settings has more than one:
    /// a vector kernel for each minimizer and width would double the time to build the program.
    pub fn lanes(&self) -> usize {
        if self.kernel != Some((Kernel::Icfr, Algorithm::default())) {
            return 1;
        }
        let whole = self.units.iter().all(|units| units.whole_up_to.is_some());
        let cells: usize = (0..self.game.players())
            .map(|player| self.regrets_len(player))
            .sum();
        let fits = 8 * cells * self.vectors.lanes()
            + 32 * self.game.nodes().len() * self.game.players()
            <= MOST_LANE_BYTES;
        if whole && fits {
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
    pub fn start(&self, seeds: &[u64]) -> Box<dyn Batch + 'a> {
        let Some(kernel) = self.kernel else {
            return Box::new(self.evaluated(seeds[0]));
        };
        let regrets = (0..self.game.players()).map(|player| vec![0.0; self.regrets_len(player)]);
        let blank = Snapshot {
            rounds: 0,
            ledger: self.empty_ledger(),
            state: regrets.collect(),
        };
        let batch = self.launch(kernel, seeds, vec![blank; seeds.len()]);
        batch.expect("a blank state fits")
    }

    /// Goes on with 1 to [`Self::lanes`] seeds from a snapshot of each, all taken at one round.
    pub fn resume(
        &self,
        seeds: &[u64],
        mut snapshots: Vec<Snapshot>,
    ) -> Result<Box<dyn Batch + 'a>, LearnError> {
        let players = || 0..self.game.players();
        let shape = |player| (self.game.player(player).cells(), self.units[player].scale);
        let checks_its_state = self
            .kernel
            .is_none_or(|it| it.0 == Kernel::Behavioural(Twin::Precise));
        let fits = |snapshot: &Snapshot| {
            let sums = snapshot.ledger.players.iter();
            let regrets = players().map(|player| self.regrets_len(player));
            snapshot.rounds == snapshots[0].rounds
                && players()
                    .map(shape)
                    .eq(sums.map(|it| (it.cells.len(), it.scale)))
                && (checks_its_state || regrets.eq(snapshot.state.iter().map(Vec::len)))
        };
        if snapshots.len() != seeds.len() || !snapshots.iter().all(fits) {
            return Err(LearnError::State);
        }
        if let Some(kernel) = self.kernel {
            return self.launch(kernel, seeds, snapshots);
        }
        let mut evaluated = self.evaluated(seeds[0]);
        evaluated.restore(snapshots.swap_remove(0))?;
        Ok(Box::new(evaluated))
    }

    /// About how many bytes the tables take that its seeds share, besides the game.
    pub fn table_bytes(&self) -> u64 {
        0
    }

    /// About how many more bytes a seed may come to draw from its control.
    pub fn pool_bytes(&self) -> u64 {
        0
    }

    /// Starts a batch under a control.
    pub fn start_with(
        &self,
        seeds: &[u64],
        _: &Control,
    ) -> Result<Box<dyn Batch + 'a>, LearnError> {
        Ok(self.start(seeds))
    }

    /// Goes on with a batch under a control.
    pub fn resume_with(
        &self,
        seeds: &[u64],
        snapshots: Vec<Snapshot>,
        _: &Control,
    ) -> Result<Box<dyn Batch + 'a>, LearnError> {
        self.resume(seeds, snapshots)
    }

    /// [`Self::fewest_worth_batching`] under a control.
    pub fn fewest_worth_batching_with(&self, _: &Control) -> Result<usize, LearnError> {
        Ok(self.fewest_worth_batching())
    }

    fn empty_ledger(&self) -> Ledger {
        let mut ledger = Ledger::new(self.game);
        for (sums, units) in ledger.players.iter_mut().zip(&self.units) {
            sums.scale = units.scale;
        }
        ledger
    }

    fn evaluated(&self, seed: u64) -> Evaluated<'a> {
        let (learner, own) = (
            self.entrant.learner(self.game, seed),
            self.entrant.built_in().is_none(),
        );
        Evaluated::new(self.game, learner, self.empty_ledger(), own)
    }

    fn regrets_len(&self, player: usize) -> usize {
        let built_in = self.entrant.built_in();
        built_in.map_or(0, |algorithm| algorithm.regrets(self.game, player))
    }

    fn layout(&self, minimizer: MinimizerKind) -> Arc<icfr::Layout> {
        let build = || Arc::new(icfr::Layout::new(self.game, &self.units, minimizer));
        self.icfr.get_or_init(build).clone()
    }

    fn launch(
        &self,
        (kernel, algorithm): (Kernel, Algorithm),
        seeds: &[u64],
        mut snapshots: Vec<Snapshot>,
    ) -> Result<Box<dyn Batch + 'a>, LearnError> {
        assert!(
            seeds.len() == 1 || (2..=self.lanes()).contains(&seeds.len()),
            "a batch has 1 to `lanes` seeds"
        );
        let (game, tuning) = (self.game, algorithm.tuning());
        let layout = || self.layout(tuning.minimizer);
        if seeds.len() > 1 {
            return Ok(with_simd!(self.vectors, |simd| {
                Box::new(Lanes::new(simd, game, &layout(), seeds, snapshots))
            }));
        }
        let snapshot = snapshots.swap_remove(0);
        match kernel {
            Kernel::Icfr => Ok(icfr::sparse(
                self.vectors,
                game,
                layout(),
                seeds[0],
                snapshot,
            )),
            Kernel::Behavioural(twin) => with_simd!(self.vectors, |simd| {
                twin.launch(simd, (game, &self.units), tuning, snapshot)
            }),
        }
    }
}

/// Runs the lanes at the width of AVX-512 in plain arithmetic, so that any processor tests it.
#[test]
fn sixteen_lanes_give_the_bytes_of_the_sparse_walk() {
    let play = |batch: &mut dyn Batch, member| {
        (0..50).for_each(|_| batch.step().unwrap());
        batch.snapshot(member).unwrap()
    };
    for name in ["K3.4", "G2.3", "sheriff(items=5,bribe=1,rounds=2)"] {
        let game = icfr_catalog::load(name, icfr_game::Limits::default()).unwrap();
        let engine = Engine::new(&game, Algorithm::default(), Vectors::widest());
        let seeds: Vec<_> = (0..16).collect();
        let blanks = vec![engine.start(&[0]).snapshot(0).unwrap(); 16];
        let layout = engine.layout(MinimizerKind::Rm);
        let mut wide = Lanes::new(pulp::Scalar512b, &game, &layout, &seeds, blanks);
        assert!(
            play(&mut wide, 15) == play(&mut *engine.start(&[15]), 0),
            "{name}"
        );
    }
}
