//! All that depends on a game and a concept, but not on the goal or on a method.

pub mod bound;
mod centred;
pub mod choices;
pub mod graph;
pub mod number;
pub mod objective;
pub mod payoffs;
pub mod primal;
pub mod program;

use std::sync::{Arc, Mutex, OnceLock};

use icfr_control::{Control, OverBudget, Reservation};
use icfr_game::Game;
use icfr_gap::{Concept, Evaluator};
use num_bigint::BigInt;

use crate::give_up::{Allowance, Attempt, GiveUp, if_it_fits, refuse_if};
use crate::goal::Goal;
use crate::settings::Search;
use graph::{Graph, Kind};
use objective::Problem;
use payoffs::{Meant, Payoffs};
use program::Program;

/// Each part is built by the first method that needs it.
pub(crate) struct Model<'a> {
    pub game: &'a Game,
    pub concept: Concept,
    /// Memory to measure one play at a time, which the methods cannot take.
    pub evaluator_room: Mutex<Reservation>,
    /// The bytes that the parts and the methods share.
    memory: u64,
    /// The search's, for its budget.
    control: Control,
    parts: Parts,
    _game: Arc<Reservation>,
}

#[derive(Default)]
struct Parts {
    meant: Part<Meant>,
    centred: Part<Game>,
    program: Part<(Program, Payoffs<f64>)>,
    whole: Part<Payoffs<BigInt>>,
    small_graph: Part<Graph>,
    graph: Part<Graph>,
}

/// A lock that is held while the part is built, and then the part with its memory, or `None` if it did not fit.
type Part<T> = (Mutex<()>, OnceLock<Option<(T, Allowance)>>);

impl<'a> Model<'a> {
    pub fn new(game: &'a Game, search: &Search, control: &Control) -> Result<Self, OverBudget> {
        let held = game.hold(control)?;
        Ok(Self {
            game,
            concept: search.concept,
            evaluator_room: Mutex::new(control.reserve(Evaluator::bytes(game))?),
            memory: (control.spare()).min(search.limits.memory.saturating_sub(held.bytes())),
            control: control.clone(),
            parts: Parts::default(),
            _game: held,
        })
    }

    /// Room for up to this `percent` of the search's memory.
    pub fn allowance(&self, percent: u64, control: &Control) -> Allowance {
        Allowance::new(control, self.memory / 100 * percent)
    }

    /// The same, in the search's budget even if `control` has its own, as that of the set-up does.
    fn lasting_allowance(&self, percent: u64, control: &Control) -> Allowance {
        let mut room = self.allowance(percent, &self.control);
        room.control = control.clone();
        room
    }

    /// Its memory includes the game's arrays by node and by leaf, so ask for it before reading those.
    pub fn meant(&self, control: &Control) -> Attempt<&Meant> {
        let room = self.lasting_allowance(30, control);
        once(&self.parts.meant, room, |room| Meant::new(self.game, room))
    }

    pub fn centred(&self, control: &Control) -> Attempt<&Game> {
        let room = self.lasting_allowance(10, control);
        once(&self.parts.centred, room, |room| {
            refuse_if(self.game.nodes().len() > centred::MOST_NODES)?;
            room.resize(self.game.table_bytes() as usize)?;
            centred::copy(self.game, self.meant(control)?, room)
        })
    }

    pub fn program(&self, control: &Control) -> Attempt<&(Program, Payoffs<f64>)> {
        once(&self.parts.program, self.allowance(30, control), |room| {
            room.resize(Program::least_bytes(self.game))?;
            let meant = self.meant(control)?;
            let program = Program::new(self.game, self.concept, &meant.medians, room)?;
            let payoffs = Payoffs::floats(self.game, meant, &program, control)?;
            Ok((program, payoffs))
        })
    }

    /// The program's coefficients in whole numbers.
    pub fn whole_payoffs(&self, control: &Control) -> Attempt<&Payoffs<BigInt>> {
        once(&self.parts.whole, self.allowance(10, control), |room| {
            Payoffs::whole(
                self.game,
                self.meant(control)?,
                &self.program(control)?.0,
                room,
            )
        })
    }

    /// The linear program that maximizes `goal`, in floats.
    pub fn problem(&self, goal: &Goal, control: &Control) -> Attempt<Problem<'_, f64>> {
        let (program, payoffs) = self.program(control)?;
        Problem::floats(program, payoffs, goal)
    }

    /// The graph, if it is not much larger than the program.
    pub fn small_graph(&self, control: &Control) -> Attempt<&Graph> {
        once(
            &self.parts.small_graph,
            self.allowance(45, control),
            |room| Graph::new(&self.program(control)?.0, Kind::Small, room),
        )
    }

    /// The graph, which is relaxed if no other fits.
    pub fn graph(&self, control: &Control) -> Attempt<&Graph> {
        if let Some(small) = if_it_fits(self.small_graph(control))? {
            return Ok(small);
        }
        once(&self.parts.graph, self.allowance(45, control), |room| {
            let (program, _) = self.program(control)?;
            let has_deals = program.deals.iter().any(|&it| it != program.deals[0]);
            match Graph::new(program, Kind::Large, room) {
                Err(GiveUp::TooLarge) if has_deals => Graph::new(program, Kind::Relaxed, room),
                made => made,
            }
        })
    }

    /// Whether a method that asks for the program or the graph now may have to wait for another.
    pub fn is_being_built(&self) -> bool {
        self.parts.program.0.try_lock().is_err() || self.parts.small_graph.0.try_lock().is_err()
    }
}

/// A `part`, made now if need be. A builder that is halted leaves it for a later search.
fn once<T>(
    (building, part): &Part<T>,
    mut room: Allowance,
    make: impl FnOnce(&mut Allowance) -> Attempt<T>,
) -> Attempt<&T> {
    let _turn = building.lock().map_err(|_| GiveUp::Halted)?;
    if part.get().is_none() {
        let made = if_it_fits(make(&mut room))?;
        part.get_or_init(|| made.map(|it| (it, room)));
    }
    let (made, _) = (part.get().and_then(Option::as_ref)).ok_or(GiveUp::TooLarge)?;
    Ok(made)
}
