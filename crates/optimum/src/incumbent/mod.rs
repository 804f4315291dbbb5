//! The best play and the least bound so far, which all the methods of a search improve.

mod measure;
mod rounding_error;
pub mod scale;
pub mod targets;
pub mod unconstrained;

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use icfr_control::Control;
use icfr_game::Profile;
use icfr_game::numbers::{at_least, nearest};
use icfr_play::Equilibrium;
use num_rational::BigRational;

use crate::answer::{Approximation, BestEquilibrium};
use crate::give_up::Attempt;
use crate::goal::Goal;
use crate::model::Model;
use crate::model::choices::first_profile;
use crate::settings::Search;
use measure::Measured;
use targets::{Class, Standing, Targets};
use unconstrained::Unconstrained;

/// The search gets this many times as long as making and measuring its plays takes.
const LOOK_SPACING: u32 = 6;
/// How many plays are kept. Which of them is the answer changes as the bound falls.
const KEPT: usize = 4;
/// Uniform play is measured over all leaves, which is quick up to so many payoffs.
const QUICK_PAYOFFS: usize = 5_000_000;
/// A search owes a bound and a play however soon it is halted, and may take this long for each.
pub(crate) const LEAST_TIME: Duration = Duration::from_millis(250);

/// Pure profiles, as the sequences that they take, with their weights.
pub(crate) type Profiles<'a> = Vec<(&'a [u32], f64)>;

struct State {
    bound: f64,
    /// The better answer first.
    plays: Vec<Measured>,
    /// The figures of the plays that came nearest to ending the search, the nearest first.
    nearest: Vec<Standing>,
    exact: Option<BestEquilibrium>,
    /// When the last play of pure profiles was measured, and how long making and measuring it took.
    last_look: (Instant, Duration),
}

pub(crate) struct Incumbent<'a> {
    pub model: &'a Model<'a>,
    pub goal: &'a Goal,
    pub targets: Targets,
    state: Mutex<State>,
}

impl<'a> Incumbent<'a> {
    pub fn new(model: &'a Model<'a>, search: &'a Search, control: &Control) -> Self {
        let bounds = Unconstrained::new(model, &search.goal, control);
        Self {
            model,
            goal: &search.goal,
            targets: Targets::new(model.game, search, bounds),
            state: Mutex::new(State {
                bound: bounds.bound,
                plays: Vec::new(),
                nearest: Vec::new(),
                exact: None,
                last_look: (Instant::now(), Duration::ZERO),
            }),
        }
    }

    /// The state, with its plays in order.
    fn state(&self) -> MutexGuard<'_, State> {
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        let bound = state.bound;
        (state.plays).sort_by(|a, b| self.targets.prefer(a.standing, b.standing, bound));
        (state.nearest).sort_by(|&a, &b| self.targets.compare(a, b, bound));
        state
    }

    pub fn bound(&self) -> f64 {
        self.state().bound
    }

    /// The answer so far.
    pub fn best(&self) -> Option<Standing> {
        self.state().plays.first().map(|it| it.standing)
    }

    pub fn is_exact(&self) -> bool {
        self.state().exact.is_some()
    }

    pub fn has_converged(&self) -> bool {
        (self.best()).is_some_and(|best| self.targets.converges(best, self.bound()))
    }

    /// Whether a play would have ended the search, but that its small gap is more than rounding.
    pub fn has_nearly_converged(&self) -> bool {
        let (state, targets) = (self.state(), self.targets);
        state.nearest.iter().any(|play| {
            play.gap <= targets.precise && (state.bound - play.objective).abs() <= targets.tolerance
        })
    }

    /// Whether there is an answer already, and `play` is too far from the bound for a smaller gap to end the search.
    pub fn has_no_use_for(&self, play: Standing) -> bool {
        let (bound, targets) = (self.bound(), self.targets);
        self.best().is_some_and(|best| targets.accepts(best, bound))
            && (!targets.is_in_reach(play, bound) || targets.passes(play, bound))
    }

    /// Takes a proven bound.
    pub fn offer_bound(&self, bound: f64) {
        let mut state = self.state();
        state.bound = state.bound.min(bound);
    }

    /// Whether a play that seems this good is worth making and measuring. `last` says that no better will follow.
    pub fn wants(&self, estimate: Standing, last: bool, control: &Control) -> bool {
        let (state, targets, new) = (self.state(), self.targets, self.targets.guess(estimate));
        let (bound, (looked, took)) = (state.bound, state.last_look);
        let closing = control.time_left().is_some_and(|left| left <= 3 * took);
        let due = looked.elapsed() >= LOOK_SPACING * took || closing;
        let (rank, answer) = (targets.rank(new, bound), state.plays.first());
        let old = (state.nearest.first()).map(|&it| targets.rank(it, bound));
        let ends_it = rank.0 == Class::Converged && old.is_none_or(|old| old.0 > rank.0);
        let is_nearer = rank.0 < Class::Far && old.is_none_or(|old| rank < old);
        let is_better = targets.accepts(new, bound)
            && answer.is_none_or(|it| targets.prefer(new, it.standing, bound).is_lt());
        last || ends_it || due && (is_nearer || is_better)
    }

    /// Has the evaluator measure `play`, and keeps it if it is among the best.
    pub fn offer(&self, play: Equilibrium, control: &Control) -> Attempt<Standing> {
        let measured = Measured::new(self.model, self.goal, play, control, control)?;
        let (standing, mut state) = (measured.standing, self.state());
        // The play with the least gap stays: it is the least likely to pass a bound that falls.
        if state.plays.len() >= KEPT {
            let gap = |at: &usize| state.plays[*at].standing.gap;
            let safest = (0..state.plays.len()).min_by(|a, b| gap(a).total_cmp(&gap(b)));
            let last = state.plays.len() - 1;
            state.plays.remove(last - usize::from(safest == Some(last)));
        }
        state.nearest.truncate(KEPT);
        state.nearest.push(standing);
        state.plays.push(measured);
        Ok(standing)
    }

    fn assemble(&self, mut profiles: Profiles<'_>, control: &Control) -> Attempt<Equilibrium> {
        let choices = &self.model.program(control)?.0.choices;
        let (game, mut room) = (self.model.game, control.reserve_nothing());
        let (mut play, mut profile) = (Equilibrium::new(), first_profile(game));
        profiles.sort_by(|a, b| b.1.total_cmp(&a.1));
        for (plans, weight) in profiles.into_iter().filter(|it| it.1 > 0.0) {
            control.check()?;
            choices.exchange(plans, &mut profile);
            play.push(game, &profile, weight);
            choices.exchange(plans, &mut profile);
            room.resize(play.bytes())?;
        }
        Ok(play)
    }

    /// [`Self::offer`] for `profiles` whose making began at `start`.
    pub fn offer_profiles(
        &self,
        profiles: Profiles<'_>,
        start: Instant,
        control: &Control,
    ) -> Attempt<Standing> {
        let standing = self.offer(self.assemble(profiles, control)?, control)?;
        self.state().last_look = (Instant::now(), start.elapsed());
        Ok(standing)
    }

    /// Takes `profiles` that rational arithmetic has confirmed to be optimal, with their exact figures.
    pub fn offer_exact(
        &self,
        profiles: Profiles<'_>,
        objective: &BigRational,
        utilities: &[BigRational],
        control: &Control,
    ) -> Attempt {
        let play = self.assemble(profiles, control)?;
        let measured = Measured::new(self.model, self.goal, play, control, control)?;
        self.state().exact = Some(BestEquilibrium {
            objective: nearest(objective),
            welfare: nearest(&utilities.iter().sum()),
            utilities: utilities.iter().map(nearest).collect(),
            bound: at_least(objective),
            gap: measured.standing.gap,
            exact: true,
            tolerance: self.targets.tolerance,
            met: true,
            is_equilibrium: true,
            within_rounding: true,
            approximation: None,
            equilibrium: measured.play,
        });
        Ok(())
    }

    /// Uniform play, or in a large game the first actions, since a pure profile reaches few leaves.
    fn any_play(&self, spare: u64) -> Measured {
        let (game, mut play) = (self.model.game, Equilibrium::new());
        if game.leaves().len() * game.players() <= QUICK_PAYOFFS {
            play.push(game, &Profile::uniform(game), 1.0);
        } else {
            play.push(game, &first_profile(game), 1.0);
        }
        let free = Control::new().with_memory(play.bytes().saturating_add(spare));
        let brief = free.with_time_limit(LEAST_TIME);
        let measured = Measured::new(self.model, self.goal, play, &free, &brief);
        measured.expect("it has the memory, and is not halted")
    }

    /// The result, which has a play even if the search was halted before its first.
    pub fn finish(self, control: &Control) -> BestEquilibrium {
        let (mut state, targets) = (self.state(), self.targets);
        if let Some(exact) = state.exact.take() {
            return exact;
        }
        let first = state.plays.drain(..).next();
        let best = first.unwrap_or_else(|| self.any_play(control.spare()));
        let (standing, bound) = (best.standing, state.bound);
        let met = targets.converges(standing, bound);
        let is_better = |&play: &Standing| {
            play.gap <= targets.admissible
                && play.objective <= bound + targets.tolerance
                && play.objective > standing.objective + targets.tolerance
        };
        let better = state.nearest.iter().copied().find(is_better);
        BestEquilibrium {
            objective: standing.objective,
            welfare: best.utilities.iter().sum(),
            utilities: best.utilities,
            bound,
            gap: standing.gap,
            exact: false,
            tolerance: targets.tolerance,
            met,
            is_equilibrium: targets.admits(standing, bound),
            within_rounding: standing.within_rounding && !targets.passes(standing, bound),
            approximation: better.filter(|_| !met).map(|it| Approximation {
                objective: it.objective,
                gap: it.gap,
            }),
            equilibrium: best.play,
        }
    }
}
