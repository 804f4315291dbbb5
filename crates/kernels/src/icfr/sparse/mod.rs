//! ICFR for one seed, visiting only what a single player's deviation can reach.
//!
//! The game's subtrees are split into one [`Part`] for each thread at work. A round of a part is a
//! [`walk`], which finds its [`visits`]; it then [`settle`]s those, and updates the [`internal`]
//! minimizers. A part has its own copy of every [`cdf`], and lists those that it changes for the others
//! to read as the next round starts. So threads meet once a round, and write to nothing that another
//! is reading.

mod cdf;
mod internal;
mod part;
mod settle;
mod sharing;
mod visits;
mod walk;
mod workers;

use std::sync::{Arc, RwLock};

use crossbeam::utils::CachePadded;
use icfr_control::Halt;
use icfr_game::{Profile, SequenceId};
use icfr_gap::{Gaps, Ledger, PlayerSums};
use icfr_learn::draw::Stream;
use icfr_learn::minimizer::Minimizer;
use icfr_learn::minimizer::matching::Rm;
use icfr_learn::{Batch, LearnError, Snapshot, with_minimizer};

use super::amount::Amount;
use super::draw::Key;
use super::layout::Layout;
use super::roster::Roster;
use crate::setup::Setup;
use cdf::Cdf;
use part::Part;
use sharing::Sharing;
use workers::{Job, Workers};

/// Each part that holds some of a player's subtrees walks all of that player's forks, so more parts
/// than this for each player gain little.
const MOST_PARTS_A_PLAYER: usize = 4;
/// A game with fewer cells has rounds that are too short to share, so they are not timed.
const FEWEST_SHARED_CELLS: usize = 10_000;

/// The cdfs that one part changed, with their quads: in the last even round, and in the last odd one.
type Changes = [CachePadded<RwLock<Vec<(u32, Cdf)>>>; 2];

struct PartJob<A, M> {
    part: Part<A, M>,
    stream: Stream,
    index: usize,
    /// By part.
    changes: Arc<[Changes]>,
}

impl<A: Amount, M: Minimizer> PartJob<A, M> {
    /// Lists the cdfs of these `quads` as what it changed in `round`.
    fn publish(&self, round: u64, quads: impl Iterator<Item = usize>) {
        if self.changes.len() > 1 {
            let own = &self.changes[self.index][round as usize % 2];
            let mut changes = own.write().expect("no part panics");
            changes.clear();
            changes.extend(quads.map(|at| (at as u32, self.part.cdfs[at])));
        }
    }

    /// Reads what the other parts changed in `round`.
    fn catch_up(&mut self, round: u64) {
        for (_, changes) in (self.changes.iter().enumerate()).filter(|&(at, _)| at != self.index) {
            for &(quad, cdf) in &*changes[round as usize % 2].read().expect("no part panics") {
                self.part.cdfs[quad as usize] = cdf;
            }
        }
    }
}

impl<A: Amount, M: Minimizer> Job for PartJob<A, M> {
    fn run(&mut self, round: u64) {
        self.catch_up(round - 1);
        self.part.play(Key::of(self.stream, round));
        self.publish(round, self.part.renewed());
    }
}

struct Sparse<'a, A, M> {
    setup: Setup<'a>,
    layout: Arc<Layout>,
    stream: Stream,
    rounds: u64,
    /// The last round that the parts' sums can hold.
    flush_at: u64,
    workers: Workers<PartJob<A, M>>,
    /// How many threads the game was split for.
    threads: usize,
    sharing: Sharing,
    /// Up to date only after a flush.
    ledger: Ledger,
}

/// Goes on with `seed` from `snapshot`.
pub(crate) fn start<'a>(
    setup: Setup<'a>,
    layout: Arc<Layout>,
    seed: u64,
    from: Snapshot,
) -> Box<dyn Batch + 'a> {
    if layout.narrow {
        return Box::new(Sparse::<i32, Rm>::new(setup, layout, seed, from));
    }
    with_minimizer!(layout.minimizer, |M| {
        Box::new(Sparse::<f64, M>::new(setup, layout, seed, from))
    })
}

impl<'a, A: Amount, M: Minimizer> Sparse<'a, A, M> {
    fn new(setup: Setup<'a>, layout: Arc<Layout>, seed: u64, snapshot: Snapshot) -> Self {
        let Setup { game, control, .. } = &setup;
        let threads = control.threads().min(MOST_PARTS_A_PLAYER * game.players());
        // The parts are not reserved: a seed can do without them, and the next seed may need the room.
        let fits = layout.split_bytes(threads) <= control.spare();
        let may_share = threads > 1 && fits && game.cells() >= FEWEST_SHARED_CELLS;
        let mut sparse = Self {
            stream: Stream::new(seed),
            rounds: snapshot.rounds,
            flush_at: layout.next_flush(snapshot.rounds),
            layout,
            workers: Workers::new(threads),
            threads: 1,
            sharing: Sharing::new(may_share),
            ledger: snapshot.ledger,
            setup,
        };
        sparse.make_parts(vec![sparse.layout.roster.clone()], snapshot.state);
        sparse
    }

    /// Makes a part for each of the `rosters`, from the ledger and each player's `regrets`.
    fn make_parts(&mut self, rosters: Vec<Arc<Roster>>, mut regrets: Vec<Vec<f64>>) {
        self.workers.set_jobs(Vec::new());
        let changes: Arc<[Changes]> = rosters.iter().map(|_| Changes::default()).collect();
        let (vectors, layout, ledger) = (self.setup.vectors, &self.layout, &mut self.ledger);
        let job = |(index, roster)| PartJob {
            part: Part::new(vectors, layout.clone(), roster, ledger, &mut regrets),
            stream: self.stream,
            index,
            changes: changes.clone(),
        };
        let mut jobs: Vec<_> = rosters.into_iter().enumerate().map(job).collect();
        (jobs.iter()).for_each(|it| it.publish(self.rounds, it.part.quads()));
        jobs.iter_mut().for_each(|it| it.catch_up(self.rounds));
        self.workers.set_jobs(jobs);
    }

    /// Splits the game anew for some `threads`. A halt leaves the parts as they were.
    fn split(&mut self, threads: usize) -> Result<(), Halt> {
        let rosters = self.layout.rosters(threads, &self.setup.control)?;
        self.flush();
        let regrets = self.regrets();
        self.make_parts(rosters, regrets);
        self.threads = threads;
        Ok(())
    }

    fn flush(&mut self) {
        self.workers.for_each(|it| it.part.flush(&mut self.ledger));
        self.ledger.weight = self.rounds as f64;
        self.flush_at = self.layout.next_flush(self.rounds);
    }

    fn regrets(&mut self) -> Vec<Vec<f64>> {
        let zeros = |sums: &PlayerSums| vec![0.0; sums.cells.len() * M::PLANES];
        let mut regrets: Vec<_> = self.ledger.players.iter().map(zeros).collect();
        self.workers.for_each(|job| {
            (job.part).for_each_regret(&mut regrets, |it, saved| *saved = f64::from(*it));
        });
        regrets
    }
}

impl<A: Amount, M: Minimizer> Batch for Sparse<'_, A, M> {
    fn step(&mut self) -> Result<(), LearnError> {
        if self.sharing.is_shared() {
            let threads = 1 + self.workers.call_helpers(&self.setup.control);
            if threads > self.threads {
                self.split(threads)?;
            }
        } else if self.threads > 1 && !self.sharing.is_trial() {
            self.split(1)?;
        }
        self.rounds += 1;
        (self.sharing).time(|shared| self.workers.run(self.rounds, shared));
        if self.rounds == self.flush_at {
            self.flush();
        }
        Ok(())
    }

    fn next_profile(&mut self, _: usize, profile: &mut Profile) -> Result<f64, LearnError> {
        let (game, key) = (self.setup.game, Key::of(self.stream, self.rounds + 1));
        self.workers.for_each(|job| {
            if job.index > 0 {
                return;
            }
            job.catch_up(self.rounds);
            for player in 0..game.players() {
                let table = game.player(player);
                let mut reached: Vec<_> = table.children(SequenceId::EMPTY).collect();
                while let Some(infoset) = reached.pop() {
                    let slot = self.layout.choices.slot(player, table.sequence(infoset, 0));
                    let (cdfs, actions) = (&job.part.cdfs, table.actions(infoset));
                    let action = cdf::pick(cdfs, slot.quad(), actions, key) as usize;
                    profile.set_action(game, player, infoset, action);
                    reached.extend(table.children(table.sequence(infoset, action)));
                }
            }
        });
        Ok(1.0)
    }

    fn gaps(&mut self, _: usize) -> Result<Vec<Gaps>, LearnError> {
        self.flush();
        Ok(self.ledger.gaps(self.setup.game))
    }

    fn snapshot(&mut self, _: usize) -> Option<Snapshot> {
        self.flush();
        Some(Snapshot {
            rounds: self.rounds,
            ledger: self.ledger.clone(),
            state: self.regrets(),
        })
    }
}

#[test]
fn any_number_of_parts_plays_the_same_rounds() {
    use icfr_learn::minimizer::matching::RmPlus;
    use icfr_learn::{Algorithm, MinimizerKind};
    use icfr_testkit::{Shape, random_game};

    fn play<A: Amount, M: Minimizer>(
        setup: &Setup,
        layout: &Arc<Layout>,
        splits: [usize; 3],
    ) -> Snapshot {
        let zeros = |player| vec![0.0; setup.game.player(player).cells() * M::PLANES];
        let blank = Snapshot::blank(setup.game, (0..setup.game.players()).map(zeros).collect());
        let mut sparse = Sparse::<A, M>::new(setup.clone(), layout.clone(), 1, blank);
        sparse.workers = Workers::new(5);
        for threads in splits {
            sparse.split(threads).unwrap();
            for _ in 0..25 {
                sparse.rounds += 1;
                sparse.workers.call_helpers(&setup.control);
                sparse.workers.run(sparse.rounds, true);
            }
        }
        sparse.snapshot(0).unwrap()
    }

    let random = (0..24).map(|seed| {
        let (depth, actions) = if seed % 3 == 0 { (4, 9) } else { (6, 4) };
        let shape = Shape {
            depth,
            actions,
            exact: seed % 2 == 0,
            ..Shape::small(1 + seed as usize / 6)
        };
        random_game(seed, shape)
    });
    let load = |name| icfr_catalog::load(name, icfr_game::Limits::default()).unwrap();
    for game in random.chain(["K3.4", "G3.3", "L2.3"].map(load)) {
        let setup = Setup {
            game: &game,
            tuning: Algorithm::default().tuning(),
            vectors: crate::vectors::Vectors::widest(),
            control: icfr_control::Control::new().with_threads(5),
        };
        for kind in [MinimizerKind::Rm, MinimizerKind::RmPlus] {
            let layout = Arc::new(Layout::new(&game, kind, &setup.control).unwrap());
            let play = match kind {
                _ if layout.narrow => play::<i32, Rm>,
                MinimizerKind::Rm => play::<f64, Rm>,
                _ => play::<f64, RmPlus>,
            };
            assert!(play(&setup, &layout, [1; 3]) == play(&setup, &layout, [2, 5, 3]));
        }
    }
}
