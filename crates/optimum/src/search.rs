//! Runs the workers of a search side by side, until its ends meet or it is told to stop.

use std::ops::ControlFlow;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};

use icfr_game::Game;
use icfr_game::numbers::Fractions;
use icfr_gap::Concept;

use crate::bound::Floats;
use crate::centred::Centring;
use crate::columns::Columns;
use crate::dag::Dag;
use crate::ends::Ends;
use crate::master::Basis;
use crate::payoffs::{Objective, Payoffs};
use crate::program::Program;
use crate::saddle::Saddle;
use crate::watch::{Halt, Watch, once};
use crate::{BestEquilibrium, Bracket, Goal, Search, exact, first};

/// How often the ends are compared, and the workers' turns change.
const TICK: Duration = Duration::from_millis(10);
/// The observer hears of every so many ticks.
const TICKS_A_REPORT: usize = 10;
/// Column generation ends most small games in this time, so it starts alone.
const HEAD_START: Duration = Duration::from_millis(50);
/// Once the ends have met, exact arithmetic may go on for so long in a game of up to so many leaves.
const GRACES: [(usize, Duration); 2] = [
    (TINY_LEAVES, Duration::MAX),
    (SMALL_LEAVES, Duration::from_secs(3)),
];
pub(crate) const TINY_LEAVES: usize = 200;
/// Beside a penalty, floats can go round in circles. In a tiny game, exact arithmetic takes over after so
/// many rounds.
const TINY_ROUNDS: usize = 2_000;
const SMALL_LEAVES: usize = 2_000;
/// Unless a game is tiny, exact arithmetic takes too long on more profiles than this.
const EXACT_PROFILES: usize = 128;
/// Unless a game is small, column generation leaves more switches than this to the first-order method.
const MOST_SWITCHES: usize = 6_000;
/// The graph may take this many looks at an item for each product, and so many more.
const GRAPH_WORK: [u64; 2] = [100, 200_000_000];
/// Without a time limit, a search whose ends have nearly met goes on for so many times as long, and at
/// least for this time. Its gap may never fall to rounding.
const OVERTIME: (u32, Duration) = (10, Duration::from_secs(30));
/// Deep recursion in building the graph needs this much stack.
pub(crate) const STACK_BYTES: usize = 16 << 20;

/// All that depends on a game and a concept but not on the goal, built when first needed.
pub(crate) struct Model<'a> {
    game: &'a Game,
    concept: Concept,
    /// What the search may use beside the game, in bytes.
    memory: u64,
    program: OnceLock<Option<(Program, Fractions, Payoffs<f64>)>>,
    dag: OnceLock<Option<Dag>>,
    centring: Centring,
    /// Where column generation last ended.
    basis: Mutex<Option<Basis>>,
}

impl<'a> Model<'a> {
    pub fn new(game: &'a Game, search: &Search) -> Self {
        let memory = search.limits.memory.saturating_sub(game.table_bytes());
        Self {
            game,
            concept: search.concept,
            memory,
            centring: Centring::new(memory / 10),
            program: OnceLock::new(),
            dag: OnceLock::new(),
            basis: Mutex::new(None),
        }
    }

    /// This many hundredths of the memory.
    fn share(&self, percent: u64) -> u64 {
        self.memory / 100 * percent
    }

    /// Builds the program and the graph, as far as they fit.
    pub fn build(&self, watch: &Watch) -> Result<(), Halt> {
        let (program, ..) = once(&self.program, || {
            let program = Program::new(self.game, self.concept, self.share(30), watch)?;
            let fractions = Fractions::watched(self.game, || watch.go_on()).ok_or(Halt::Stopped)?;
            let payoffs = Payoffs::floats(self.game, &fractions, &program, watch)?;
            Ok((program, fractions, payoffs))
        })?;
        let built = once(&self.dag, || {
            let work = GRAPH_WORK[0] * program.len() as u64 + GRAPH_WORK[1];
            let dag = |relaxed| Dag::new(program, relaxed, self.share(45), work, watch);
            let dealt = program.deals.iter().any(|&it| it != program.deals[0]);
            match dag(false) {
                Err(Halt::TooLarge) if dealt => dag(true),
                made => made,
            }
        });
        match built {
            Ok(_) | Err(Halt::TooLarge) => Ok(()),
            Err(halt) => Err(halt),
        }
    }

    pub fn dag(&self, watch: &Watch) -> Result<Option<&Dag>, Halt> {
        Ok(watch.wait(|| self.dag.get())?.as_ref())
    }

    fn program(&self, watch: &Watch) -> Result<&(Program, Fractions, Payoffs<f64>), Halt> {
        let built = watch.wait(|| self.program.get())?;
        built.as_ref().ok_or(Halt::TooLarge)
    }

    pub fn floats(&self, goal: &Goal, watch: &Watch) -> Result<Floats<'_>, Halt> {
        let (program, _, payoffs) = self.program(watch)?;
        let objective = Objective::floats(payoffs, goal);
        Ok(Floats {
            program,
            payoffs,
            objective,
        })
    }

    /// Column generation, in floats and then exactly.
    fn generate(&self, ends: &Ends<'_>, exactly: bool, watch: &Watch) -> Result<(), Halt> {
        let floats = self.floats(ends.goal, watch)?;
        let dag = self.dag(watch)?.filter(|dag| !dag.relaxed);
        let leaves = self.game.leaves().len();
        if dag.is_some() && leaves > SMALL_LEAVES && floats.program.switches.len() > MOST_SWITCHES {
            return Err(Halt::TooLarge);
        }
        let last = self.basis.lock().expect("no worker panics").clone();
        let start = last.unwrap_or_else(|| Basis::first(floats.program));
        let mut columns = Columns::new(&floats, dag, ends, start, watch)?;
        let is_tiny = exactly && leaves <= TINY_LEAVES && dag.is_some();
        let most_rounds = if is_tiny { TINY_ROUNDS } else { usize::MAX };
        let outcome = columns.run(most_rounds, self.share(10), watch);
        let basis = columns.basis().ok_or(Halt::Stopped)?;
        *self.basis.lock().expect("no worker panics") = Some(basis.clone());
        drop(columns);
        match (outcome, dag) {
            (Ok(()) | Err(Halt::Unstable), Some(dag))
                if is_tiny || exactly && basis.len() <= EXACT_PROFILES =>
            {
                let (program, fractions, _) = self.program(watch)?;
                let (numbers, parts) = ((self.game, fractions), (program, dag));
                let solution =
                    exact::solve(numbers, parts, ends.goal, basis, self.share(10), watch)?;
                ends.offer_exact(&floats.program.choices, &solution, watch)
            }
            _ => outcome,
        }
    }

    /// The first-order method.
    fn play_out(&self, ends: &Ends<'_>, threads: usize, watch: &Watch) -> Result<(), Halt> {
        let floats = self.floats(ends.goal, watch)?;
        let dag = self.dag(watch)?.ok_or(Halt::TooLarge)?;
        Saddle::new(&floats, dag).run(ends, threads, self.share(15), watch)
    }

    /// `search` has been checked against the game.
    pub fn solve(
        &self,
        search: &Search,
        observe: &mut dyn FnMut(Bracket) -> ControlFlow<()>,
    ) -> BestEquilibrium {
        let (start, game) = (Instant::now(), self.game);
        let ends = Ends::new(game, search, &self.centring);
        let mut graces = GRACES
            .iter()
            .filter(|it| search.exact && game.leaves().len() <= it.0);
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let foreman = Foreman {
            ends: &ends,
            start,
            time_limit: search.time_limit,
            grace: graces.next().map(|it| it.1),
            threads: search.threads.unwrap_or_else(cores),
        };
        let learn = |watch: &Watch| {
            watch.sleep(HEAD_START)?;
            first::respond(&ends, watch)?;
            first::learn(&ends, watch)
        };
        let generate = |watch: &Watch| {
            self.build(watch)?;
            self.generate(&ends, search.exact, watch)
        };
        let play_out = |watch: &Watch| {
            watch.sleep(HEAD_START)?;
            self.play_out(&ends, foreman.threads, watch)
        };
        // If no play is worse than the bound, any equilibrium is the best.
        if ends.targets.constant && game.leaves().len() > SMALL_LEAVES {
            foreman.run(&[&learn], observe);
        } else {
            foreman.run(&[&generate, &learn, &play_out], observe);
        }
        ends.finish()
    }
}

type Work<'a> = &'a (dyn Fn(&Watch) -> Result<(), Halt> + Sync);

/// Decides when a search ends.
struct Foreman<'a> {
    ends: &'a Ends<'a>,
    start: Instant,
    time_limit: Option<Duration>,
    /// How long the first worker may go on once the ends have met.
    grace: Option<Duration>,
    threads: usize,
}

impl Foreman<'_> {
    /// Gives each work a thread, and returns when they have all ended.
    fn run(&self, works: &[Work<'_>], observe: &mut dyn FnMut(Bracket) -> ControlFlow<()>) {
        let (watch, (sender, ended)) = (Watch::default(), channel());
        std::thread::scope(|scope| {
            // An observer that panics must not leave the workers running.
            let _stop = Stop(&watch);
            for (number, work) in works.iter().enumerate() {
                let (watch, sender) = (watch.worker(number), sender.clone());
                let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
                let spawned = thread.spawn_scoped(scope, move || {
                    let _ = work(&watch);
                    watch.rest();
                    let _ = sender.send(number);
                });
                spawned.expect("a thread");
            }
            drop(sender);
            let (mut met, mut grace, mut limit) = (None, self.grace, self.time_limit);
            for tick in 0.. {
                watch.share(self.threads, tick);
                match ended.recv_timeout(TICK) {
                    Ok(0) => grace = None,
                    Err(RecvTimeoutError::Disconnected) => break,
                    _ => {}
                }
                met = met.or_else(|| self.ends.have_met().then(Instant::now));
                if limit.is_none() && self.ends.have_nearly_met() {
                    limit = Some(OVERTIME.1.max(OVERTIME.0 * self.start.elapsed()));
                }
                if tick % TICKS_A_REPORT == 0 && observe(self.bracket()).is_break()
                    || self.ends.is_exact()
                    || met.is_some_and(|met| met.elapsed() >= grace.unwrap_or_default())
                    || limit.is_some_and(|limit| self.start.elapsed() >= limit)
                {
                    break;
                }
            }
        });
    }

    fn bracket(&self) -> Bracket {
        let best = self.ends.best();
        Bracket {
            objective: best.map(|it| it.objective),
            gap: best.map(|it| it.gap),
            bound: self.ends.bound(),
            elapsed: self.start.elapsed(),
        }
    }
}

struct Stop<'a>(&'a Watch);

impl Drop for Stop<'_> {
    fn drop(&mut self) {
        self.0.stop();
    }
}
