//! An algorithm made ready for one game, in the kernel that its spec names if that suits the game.

use std::sync::{Arc, Mutex, PoisonError};

use icfr_control::{Control, Halt};
use icfr_game::Game;
use icfr_learn::precise;
use icfr_learn::{Algorithm, Batch, Entrant, Evaluated, Kernel, LearnError, Snapshot, Units};

use crate::behavioural;
use crate::icfr::lanes::Lanes;
use crate::icfr::{self, Layout, sparse};
use crate::setup::{Setup, Started};
use crate::vectors::{Vectors, with_simd};

/// Lanes visit every cell each round, so they lose to the sparse walk once the cells leave the cache.
const MOST_LANE_BYTES: usize = 8 << 20;

/// The tables that all seeds of one algorithm on one game share.
pub struct Engine<'a> {
    game: &'a Game,
    entrant: Entrant,
    kernel: Option<Kernel>,
    vectors: Vectors,
    layout: Mutex<Option<Arc<Layout>>>,
}

impl<'a> Engine<'a> {
    /// Prepares `algorithm` for `game`. The tables are built when a batch first needs them.
    pub fn new(game: &'a Game, algorithm: impl Into<Entrant>, vectors: Vectors) -> Self {
        let entrant = algorithm.into();
        let kernel = |it: Algorithm| {
            let suits = |&of: &_| of == Kernel::Icfr || behavioural::suits(of, game, it.tuning());
            it.kernel().filter(suits)
        };
        Self {
            game,
            kernel: entrant.built_in().and_then(kernel),
            entrant,
            vectors,
            layout: Mutex::default(),
        }
    }

    /// The same, but running the algorithm's plain file whether or not it has a kernel.
    pub fn plain(mut self) -> Self {
        self.kernel = None;
        self
    }

    /// About how many bytes the tables take that it keeps for all its seeds.
    pub fn table_bytes(&self) -> u64 {
        match self.kernel {
            Some(Kernel::Icfr) => self.game.view_bytes(),
            _ => 0,
        }
    }

    /// About the most bytes that one seed needs, while its tables are built or a snapshot is taken.
    /// They do not grow with rounds. What a user's learner keeps for itself is not counted.
    pub fn seed_bytes(&self) -> u64 {
        let (game, planes) = (self.game, self.algorithm().tuning().minimizer.planes());
        let of_player = |(player, regrets): (_, usize)| {
            let (table, lanes) = (game.player(player), self.vectors.lanes() / 2);
            // The rates of the largest Markov chain, in an algorithm that has a regret for each.
            let rates = table.infosets().map(|it| table.actions(it).pow(2));
            let chain = rates.max().unwrap_or(0).min(regrets);
            let own = match self.kernel {
                Some(Kernel::Icfr) => return game.seed_bytes(player, regrets),
                Some(kernel) => behavioural::bytes(kernel, table, lanes, regrets / planes),
                None => 40 * regrets + 104 * table.sequences().len() + 16 * chain,
            };
            // A snapshot has the regrets, and a copy of the ledger.
            (own + 8 * regrets + 16 * table.cells()) as u64
        };
        let own = self.regrets().enumerate().map(of_player).sum();
        if matches!(self.kernel, None | Some(Kernel::Icfr)) {
            return own;
        }
        // The views and the terms made from them live together, before half of the rest is allocated.
        game.view_bytes() + own.max(own / 2 + game.view_bytes())
    }

    /// About how many more bytes a seed may come to need. A batch reserves them itself, as it grows.
    pub fn pool_bytes(&self) -> u64 {
        match self.kernel {
            Some(Kernel::Precise) => precise::pool_bytes(self.game),
            _ => 0,
        }
    }

    /// The time of a round in arbitrary units, good to a factor of two or so on the built-in games.
    pub fn round_cost(&self) -> f64 {
        let leaves = self.game.leaves().len() as f64;
        match self.kernel {
            Some(Kernel::Icfr) => leaves.powf(0.85),
            Some(_) => leaves,
            None => 8.0 * leaves,
        }
    }

    /// The most seeds that one batch can hold. Only ICFR with the paper's settings has more than one:
    /// a vector kernel for each minimizer and width would double the time to build the program.
    pub fn lanes(&self) -> usize {
        let (game, lanes) = (self.game, self.vectors.lanes());
        if self.kernel != Some(Kernel::Icfr) || self.algorithm() != Algorithm::default() {
            return 1;
        }
        let bytes = 8 * game.cells() * lanes + 32 * game.nodes().len() * game.players();
        let is_whole = |player| Units::new(game, player).whole_up_to.is_some();
        let suits = bytes <= MOST_LANE_BYTES && (0..game.players()).all(is_whole);
        if suits { lanes } else { 1 }
    }

    /// The fewest seeds that run faster together in a batch than one after another, found by timing
    /// a few rounds both ways. More than [`Self::lanes`] means that batches never pay.
    pub fn fewest_worth_batching_with(&self, control: &Control) -> Result<usize, LearnError> {
        if self.lanes() == 1 {
            return Ok(usize::MAX);
        }
        let seeds: Vec<_> = (0..self.lanes() as u64).collect();
        let mut single = self.start_with(&seeds[..1], control)?;
        let mut batch = self.start_with(&seeds, control)?;
        Ok(icfr::break_even(&mut *single, &mut *batch))
    }

    /// Starts a batch of 1 to [`Self::lanes`] seeds, which works on the threads of `control`.
    ///
    /// A halt cuts the building of tables short. After that the caller has to look for one between
    /// rounds: [`Batch::step`] fails only in work that takes much longer than a round.
    pub fn start_with(&self, seeds: &[u64], control: &Control) -> Started<'a> {
        self.game.prepare(control)?;
        if self.kernel.is_none() {
            return Ok(Box::new(self.evaluated(seeds[0])));
        }
        let blank = |_| Snapshot::blank(self.game, self.regrets().map(|n| vec![0.0; n]).collect());
        self.resume_with(seeds, seeds.iter().map(blank).collect(), control)
    }

    /// The same with no limits.
    pub fn start(&self, seeds: &[u64]) -> Box<dyn Batch + 'a> {
        let started = self.start_with(seeds, &Control::new());
        started.expect("nothing limits it")
    }

    /// [`Self::start_with`], but from a snapshot of each seed, all taken at one round.
    pub fn resume_with(
        &self,
        seeds: &[u64],
        mut from: Vec<Snapshot>,
        control: &Control,
    ) -> Started<'a> {
        let (game, vectors) = (self.game, self.vectors);
        game.prepare(control)?;
        let shape = |it| (game.player(it).cells(), Units::new(game, it).scale);
        let checks_its_state = self.kernel.is_none_or(|it| it == Kernel::Precise);
        let fits = |snapshot: &Snapshot| {
            let sums = snapshot.ledger.players.iter();
            let shapes = sums.map(|it| (it.cells.len(), it.scale));
            snapshot.rounds == from[0].rounds
                && shapes.eq((0..game.players()).map(shape))
                && (checks_its_state || self.regrets().eq(snapshot.state.iter().map(Vec::len)))
        };
        if from.len() != seeds.len() || !from.iter().all(fits) {
            return Err(LearnError::State);
        }
        assert!(seeds.len() <= self.lanes(), "a seed needs a lane");
        let setup = self.setup(control);
        match self.kernel {
            Some(Kernel::Icfr) if seeds.len() > 1 => {
                let layout = self.layout(control)?;
                with_simd!(vectors, |simd| Lanes::start(
                    simd, &setup, &layout, seeds, from
                ))
            }
            Some(Kernel::Icfr) => {
                let layout = self.layout(control)?;
                Ok(sparse::start(setup, layout, seeds[0], from.remove(0)))
            }
            Some(kernel) => {
                let from = from.remove(0);
                with_simd!(vectors, |simd| behavioural::start(
                    simd, kernel, setup, from
                ))
            }
            None => {
                let mut evaluated = self.evaluated(seeds[0]);
                evaluated.restore(from.remove(0))?;
                Ok(Box::new(evaluated))
            }
        }
    }

    fn evaluated(&self, seed: u64) -> Evaluated<'a> {
        let learner = self.entrant.learner(self.game, seed);
        let ledger = Snapshot::blank(self.game, Vec::new()).ledger;
        let is_users = self.entrant.built_in().is_none();
        Evaluated::new(self.game, learner, ledger, is_users)
    }

    /// The algorithm, where a kernel runs.
    fn algorithm(&self) -> Algorithm {
        self.entrant.built_in().unwrap_or_default()
    }

    /// How many numbers each player's minimizers keep, as far as that is known.
    fn regrets(&self) -> impl Iterator<Item = usize> {
        let built_in = self.entrant.built_in();
        (0..self.game.players()).map(move |at| built_in.map_or(0, |it| it.regrets(self.game, at)))
    }

    /// The first batch builds it, and the others wait.
    fn layout(&self, control: &Control) -> Result<Arc<Layout>, Halt> {
        let mut layout = self.layout.lock().unwrap_or_else(PoisonError::into_inner);
        let minimizer = self.algorithm().tuning().minimizer;
        let build = || Layout::new(self.game, minimizer, control).map(Arc::new);
        let built = layout.take().map_or_else(build, Ok)?;
        Ok(layout.insert(built).clone())
    }

    fn setup(&self, control: &Control) -> Setup<'a> {
        Setup {
            game: self.game,
            tuning: self.algorithm().tuning(),
            vectors: self.vectors,
            control: control.clone(),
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
        let (seeds, control): (Vec<_>, _) = ((0..16).collect(), &Control::new());
        let mut alone = engine.start_with(&[15], control).unwrap();
        let blanks = vec![alone.snapshot(0).unwrap(); 16];
        let (setup, layout) = (engine.setup(control), engine.layout(control).unwrap());
        let wide = Lanes::start(pulp::Scalar512b, &setup, &layout, &seeds, blanks);
        let last = play(&mut *wide.unwrap(), 15);
        assert!(last == play(&mut *alone, 0), "{name}");
    }
}
