//! Runs the methods side by side, until the search converges or is halted.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::time::{Duration, Instant};

use icfr_control::Control;
use icfr_game::{Fault, Game};

use crate::answer::{BestEquilibrium, Bracket};
use crate::error::OptimumError;
use crate::incumbent::{Incumbent, LEAST_TIME};
use crate::methods;
use crate::methods::method::{Method, SMALL_LEAVES, TINY_LEAVES, Task};
use crate::model::Model;
use crate::settings::Search;

/// How often convergence is looked for, and the methods' turns change.
const TURN: Duration = Duration::from_millis(10);
const MINOR_TURN: u32 = 10;
/// The observer hears of every so many turns.
const TURNS_A_REPORT: usize = 10;
/// How long the first method has the search to itself.
const HEAD_START: Duration = Duration::from_millis(20);
/// Without a time limit, a search that has nearly converged goes on for so many times as long, and at
/// least for this time. Its gap may never fall to rounding.
const OVERTIME_FACTOR: u32 = 10;
const LEAST_OVERTIME: Duration = Duration::from_secs(30);
/// Once the search has converged, how long the first method may take to reach a basis, and then to confirm it.
const LEAST_GRACE: Duration = Duration::from_millis(100);
const CONFIRMING_TIME: Duration = Duration::from_secs(3);
/// However low its own limit, a search has this many bytes for a first equilibrium.
const LEAST_MEMORY: u64 = 4 << 20;

pub(super) type Observer<'a> = &'a mut dyn FnMut(Bracket) -> ControlFlow<()>;

impl Search {
    /// Searches `game`. `observe` runs on this thread about ten times a second, and may break to get
    /// the best so far. Only settings that do not suit the game are an error.
    pub fn run(
        &self,
        game: &Game,
        observe: impl FnMut(Bracket) -> ControlFlow<()>,
    ) -> Result<BestEquilibrium, OptimumError> {
        self.run_with(game, &Control::new(), observe)
    }

    /// [`Self::run`], which also keeps to the limits of `control`, and gives the best so far once that halts.
    pub fn run_with(
        &self,
        game: &Game,
        control: &Control,
        mut observe: impl FnMut(Bracket) -> ControlFlow<()>,
    ) -> Result<BestEquilibrium, OptimumError> {
        self.check(game)?;
        self.check_overflow(game)?;
        Ok(Driver::new(game, self, &self.narrow(control))?.solve(self, &mut observe))
    }

    /// `control`, within the limits of this search.
    pub(super) fn narrow(&self, control: &Control) -> Control {
        let control = control.with_memory(self.limits.memory.max(LEAST_MEMORY));
        (control.with_threads(self.threads)).with_time_limit(self.time_limit)
    }
}

/// Serves any number of searches of one game and concept.
pub(super) struct Driver<'a> {
    pub model: Model<'a>,
    /// An observer that breaks stops it, and with it all later searches.
    pub control: Control,
    methods: Vec<Box<dyn Method>>,
    start: Instant,
}

/// The state of a method's thread.
struct Worker {
    control: Control,
    /// What its turns have cost so far, and what one costs. That of a minor method costs [`MINOR_TURN`] times more.
    turns: AtomicU32,
    turn_cost: u32,
    is_minor: AtomicBool,
    is_confirming: AtomicBool,
    has_begun: AtomicBool,
    has_ended: AtomicBool,
}

impl<'a> Driver<'a> {
    pub fn new(game: &'a Game, search: &Search, control: &Control) -> Result<Self, OptimumError> {
        let fault = |over| Fault::memory("its tables and the evaluator's sums", over).to_string();
        Ok(Self {
            model: Model::new(game, search, control)
                .map_err(|it| OptimumError::Setting(fault(it)))?,
            control: control.child(),
            methods: methods::all(),
            start: Instant::now(),
        })
    }

    /// `search` has been checked against the game.
    pub fn solve(&mut self, search: &Search, observe: Observer<'_>) -> BestEquilibrium {
        let (model, began) = (&self.model, Instant::now());
        let control = self.control.child().with_time_limit(search.time_limit);
        let mut report = |incumbent: Option<&Incumbent<'_>>| {
            let best = incumbent.and_then(Incumbent::best);
            let bracket = Bracket {
                objective: best.map(|it| it.objective),
                gap: best.map(|it| it.gap),
                bound: incumbent.map_or(f64::INFINITY, Incumbent::bound),
                elapsed: self.start.elapsed(),
            };
            if !self.control.is_stopped() && observe(bracket).is_break() {
                self.control.stop();
            }
        };

        // The set-up may go on a little past a halt, so its control is not a child of the search's.
        let patient = Control::new().with_memory(control.spare());
        let set_up = || Incumbent::new(model, search, &patient);
        let incumbent = patient.supervise(set_up, || {
            if began.elapsed() < LEAST_TIME {
                return ControlFlow::Continue(());
            }
            report(None);
            go_on_unless(control.is_halted())
        });

        // If no play is worse than the bound, any equilibrium is the best.
        let any_will_do = incumbent.targets.constant && model.game.leaves().len() > SMALL_LEAVES;
        let mut methods: Vec<_> = self.methods.iter_mut().collect();
        methods.retain(|it| !(any_will_do && it.uses_program()));
        // The methods that use the program must leave room for a first equilibrium.
        let (limit, third) = (control.memory_limit(), control.spare() / 3);
        let most = |uses_program| if uses_program { limit - third } else { limit };
        let worker = |method: &&mut Box<dyn Method>| Worker {
            control: control.child().with_memory(most(method.uses_program())),
            turns: AtomicU32::new(0),
            turn_cost: method.turn_cost(),
            is_minor: AtomicBool::new(false),
            is_confirming: AtomicBool::new(false),
            has_begun: AtomicBool::new(false),
            has_ended: AtomicBool::new(false),
        };
        let workers: Vec<_> = methods.iter().map(worker).collect();
        let live = || workers.iter().filter(|it| !it.has_ended.load(Relaxed));
        let work = |method: &mut dyn Method, index: usize| {
            let (worker, uses_program) = (&workers[index], method.uses_program());
            let task = Task {
                incumbent: &incumbent,
                control: &worker.control,
                exact: search.exact,
                is_alone: &|| live().count() == 1,
                is_minor: &worker.is_minor,
                is_confirming: &worker.is_confirming,
            };
            // A method that could only wait takes no turns.
            let is_ready = || !(uses_program && model.is_being_built());
            let is_due = || index == 0 || began.elapsed() >= HEAD_START && is_ready();
            if task.control.wait_for(|| is_due().then_some(())).is_ok() {
                worker.has_begun.store(true, Relaxed);
                let _ = method.run(&task);
            }
            worker.has_ended.store(true, Relaxed);
        };

        let (mut turns, mut converged, mut overtime) = (0.., None, None);
        let is_endless = control.time_left().is_none();
        let take_turn = || {
            let turn = turns.next().unwrap_or(0);
            deal_turns(live(), control.threads());
            if turn % TURNS_A_REPORT == 0 {
                report(Some(&incumbent));
            }
            converged = converged.or_else(|| incumbent.has_converged().then(Instant::now));
            if is_endless && overtime.is_none() && incumbent.has_nearly_converged() {
                overtime = Some(LEAST_OVERTIME.max(OVERTIME_FACTOR * began.elapsed()));
            }
            let first = &workers[0];
            let grace = if !search.exact || any_will_do || first.has_ended.load(Relaxed) {
                Duration::ZERO
            } else if model.game.leaves().len() <= TINY_LEAVES {
                Duration::MAX
            } else if first.is_confirming.load(Relaxed) {
                CONFIRMING_TIME
            } else {
                LEAST_GRACE
            };
            go_on_unless(
                incumbent.is_exact()
                    || converged.is_some_and(|it| it.elapsed() >= grace)
                    || overtime.is_some_and(|limit| began.elapsed() >= limit),
            )
        };
        let works = methods.into_iter().enumerate();
        let works = works.map(|(index, method)| move || work(&mut **method, index));
        control.supervise_all(works, TURN, take_turn);
        incumbent.finish(&control)
    }
}

/// Lets the workers whose turns have cost the least run, one a thread, and pauses the others.
fn deal_turns<'a>(live: impl Iterator<Item = &'a Worker>, threads: usize) {
    let mut busy: Vec<_> = live.filter(|it| it.has_begun.load(Relaxed)).collect();
    busy.sort_by_key(|it| it.turns.load(Relaxed));
    for (place, worker) in busy.iter().enumerate() {
        let has_turn = place < threads;
        worker.control.set_paused(!has_turn);
        let cost = worker.turn_cost
            * if worker.is_minor.load(Relaxed) {
                MINOR_TURN
            } else {
                1
            };
        worker.turns.fetch_add(u32::from(has_turn) * cost, Relaxed);
    }
}

fn go_on_unless(is_over: bool) -> ControlFlow<()> {
    if is_over {
        ControlFlow::Break(())
    } else {
        ControlFlow::Continue(())
    }
}
