//! The two ends of a search, which all its workers improve: the best play and the least bound.

use std::cmp::Ordering;
use std::ops::ControlFlow;
use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use icfr_game::{Game, Profile};
use icfr_gap::{Concept, Gaps};
use icfr_play::Equilibrium;

use crate::choices::Choices;
use crate::exact::Solution;
use crate::fraction::{at_least, nearest};
use crate::watch::{Halt, Watch};
use crate::{BestEquilibrium, Goal, Search};

/// A play counts as an equilibrium up to this gap, in a game whose payoffs span 1 to 100.
const ADMISSIBLE_GAP: f64 = 1e-4;
/// The tolerance, unless one is given, for an objective that spans 1 to 10,000.
const TOLERANCE: f64 = 1e-6;
/// When plays are ranked, a gap counts this many times as much as a distance from the bound.
const GAP_WEIGHT: f64 = 10.0;
/// The search gets this many times as long as making and measuring its plays takes.
const LOOK_SPACING: u32 = 6;
/// How many plays are kept. Which of them is best changes as the bound falls.
const KEPT: usize = 4;

/// A play's objective and gap.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Standing {
    pub objective: f64,
    pub gap: f64,
}

impl Standing {
    pub fn of(gaps: &[Gaps], concept: Concept, goal: &Goal) -> Self {
        let utilities: Vec<_> = gaps.iter().map(|it| it.utility).collect();
        Self {
            objective: goal.value(&utilities),
            gap: gaps.iter().map(|it| it.of(concept)).fold(0.0, f64::max),
        }
    }
}

/// What a search has to reach.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Targets {
    /// How far the objective may be from the bound.
    pub tolerance: f64,
    /// The gap at which the search may end.
    pub gap: f64,
    /// The gap below which a play is judged by its objective.
    pub admissible: f64,
    /// The largest size of a weight, which turns payoffs into the objective's unit.
    weight: f64,
}

/// The least and the most that `player` is paid.
pub(crate) fn payoff_range(game: &Game, player: usize) -> (f64, f64) {
    let payoffs = game.tree().payoffs(player).items().iter();
    payoffs.fold((f64::MAX, f64::MIN), |(low, high), &it| {
        (low.min(it), high.max(it))
    })
}

impl Targets {
    pub fn new(game: &Game, search: &Search) -> Self {
        let weights = search.goal.forms(game.players()).concat();
        let ranges: Vec<_> = (0..game.players())
            .map(|player| payoff_range(game, player))
            .collect();
        let span = ranges
            .iter()
            .map(|(low, high)| high - low)
            .fold(0.0, f64::max);
        let size = ranges
            .iter()
            .map(|(low, high)| high.max(-low))
            .fold(0.0, f64::max);
        let weight = weights.iter().map(|it| it.1.abs()).fold(0.0, f64::max);
        // The evaluator's own rounding must not keep a search from ending.
        let noise = 1e-13 * size;
        let scaled =
            |figure: f64, span: f64, widest: f64| figure * span.clamp(0.0, 1.0).max(span / widest);
        let usual = scaled(TOLERANCE, weight * span, 1e4).max(weight * noise);
        let tolerance = search.tolerance.unwrap_or(usual);
        let admissible = scaled(ADMISSIBLE_GAP, span, 1e2).max(noise);
        Self {
            tolerance,
            gap: admissible.min(tolerance / weight).max(noise),
            admissible,
            weight,
        }
    }

    fn met(&self, play: Standing, bound: f64) -> bool {
        play.gap <= self.gap && (bound - play.objective).abs() <= self.tolerance
    }

    /// The lower the better: a class, and a distance within it.
    fn rank(&self, play: Standing, bound: f64) -> (u8, f64) {
        if play.gap > self.admissible {
            return (2, play.gap);
        }
        let distance = (bound - play.objective).abs() + GAP_WEIGHT * self.weight * play.gap;
        (u8::from(!self.met(play, bound)), distance)
    }

    fn compare(&self, a: Standing, b: Standing, bound: f64) -> Ordering {
        let [a, b] = [a, b].map(|play| self.rank(play, bound));
        a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))
    }
}

/// A play, as the evaluator found it.
struct Checked {
    standing: Standing,
    utilities: Vec<f64>,
    play: Equilibrium,
}

struct State {
    bound: f64,
    /// The best first.
    plays: Vec<Checked>,
    exact: Option<BestEquilibrium>,
    /// When the last play of pure profiles was measured, and how long making and measuring it took.
    last_look: (Instant, Duration),
}

pub(crate) struct Ends<'a> {
    pub game: &'a Game,
    pub concept: Concept,
    pub goal: &'a Goal,
    pub targets: Targets,
    deadline: Option<Instant>,
    state: Mutex<State>,
}

impl<'a> Ends<'a> {
    pub fn new(game: &'a Game, search: &'a Search, bound: f64) -> Self {
        Self {
            game,
            concept: search.concept,
            goal: &search.goal,
            targets: Targets::new(game, search),
            deadline: search
                .time_limit
                .and_then(|limit| Instant::now().checked_add(limit)),
            state: Mutex::new(State {
                bound,
                plays: Vec::new(),
                exact: None,
                last_look: (Instant::now(), Duration::ZERO),
            }),
        }
    }

    /// The state, with its plays in order.
    fn state(&self) -> MutexGuard<'_, State> {
        let mut state = self.state.lock().expect("no worker panics");
        let bound = state.bound;
        state
            .plays
            .sort_by(|a, b| self.targets.compare(a.standing, b.standing, bound));
        state
    }

    pub fn bound(&self) -> f64 {
        self.state().bound
    }

    pub fn best(&self) -> Option<Standing> {
        self.state().plays.first().map(|it| it.standing)
    }

    pub fn is_exact(&self) -> bool {
        self.state().exact.is_some()
    }

    pub fn have_met(&self) -> bool {
        self.best()
            .is_some_and(|best| self.targets.met(best, self.bound()))
    }

    /// Whether there is an equilibrium already, and `play` is too far from the bound for a smaller gap to end the search.
    pub fn has_no_use_for(&self, play: Standing) -> bool {
        let Targets {
            tolerance,
            admissible,
            weight,
            ..
        } = self.targets;
        let reach = tolerance + GAP_WEIGHT * weight * play.gap;
        self.best().is_some_and(|best| best.gap <= admissible)
            && self.bound() - play.objective > reach
    }

    /// The better play first.
    pub fn compare(&self, a: Standing, b: Standing) -> Ordering {
        self.targets.compare(a, b, self.bound())
    }

    /// Whether `play` would end the search if `aim` would, and otherwise is not much further from that.
    pub fn is_about_as_good(&self, play: Standing, aim: Standing) -> bool {
        let bound = self.bound();
        let [play, aim] = [play, aim].map(|it| self.targets.rank(it, bound));
        play.0 == 0 || play.0 <= aim.0 && play.1 <= 1.5 * aim.1
    }

    /// Takes a proven bound.
    pub fn offer_bound(&self, bound: f64) {
        let mut state = self.state();
        state.bound = state.bound.min(bound);
    }

    /// Whether a play that seems this good is worth making and measuring. `last` says that no better will follow.
    pub fn wants(&self, estimate: Standing, last: bool) -> bool {
        let state = self.state();
        let rank = |play| self.targets.rank(play, state.bound);
        let (new, old) = (
            rank(estimate),
            state.plays.first().map(|it| rank(it.standing)),
        );
        let (looked, took) = state.last_look;
        let closing = self
            .deadline
            .is_some_and(|end| Instant::now() + 3 * took >= end);
        let due = looked.elapsed() >= LOOK_SPACING * took || closing;
        let ends_it = new.0 == 0 && old.is_none_or(|old| old.0 > 0);
        last || ends_it || due && new.0 < 2 && old.is_none_or(|old| new < old)
    }

    fn check(&self, play: Equilibrium, watch: &Watch) -> Result<Checked, Halt> {
        let mut go_on = || {
            watch
                .check()
                .map_or(ControlFlow::Break(()), ControlFlow::Continue)
        };
        let gaps = play
            .evaluate_watched(self.game, &mut go_on)
            .ok_or(Halt::Stopped)?
            .gaps(self.game);
        let utilities = gaps.iter().map(|it| it.utility).collect();
        let standing = Standing::of(&gaps, self.concept, self.goal);
        Ok(Checked {
            standing,
            utilities,
            play,
        })
    }

    /// Has the evaluator measure `play`, and keeps it if it is among the best.
    pub fn offer(&self, play: Equilibrium, watch: &Watch) -> Result<Standing, Halt> {
        let checked = self.check(play, watch)?;
        let (standing, mut state) = (checked.standing, self.state());
        // The play with the least gap stays: a bound that falls never makes it look worse.
        if state.plays.len() >= KEPT {
            let gap = |at: &usize| state.plays[*at].standing.gap;
            let safest = (0..state.plays.len()).min_by(|a, b| gap(a).total_cmp(&gap(b)));
            let last = state.plays.len() - 1;
            state.plays.remove(last - usize::from(safest == Some(last)));
        }
        state.plays.push(checked);
        Ok(standing)
    }

    fn assemble<'p>(
        &self,
        choices: &Choices,
        profiles: impl Iterator<Item = (&'p [u32], f64)>,
        watch: &Watch,
    ) -> Result<Equilibrium, Halt> {
        let (mut play, mut profile) = (Equilibrium::new(), choices.first_profile(self.game));
        let mut profiles: Vec<_> = profiles.filter(|it| it.1 > 0.0).collect();
        profiles.sort_by(|a, b| b.1.total_cmp(&a.1));
        for (plans, weight) in profiles {
            watch.check()?;
            choices.exchange(plans, &mut profile);
            play.push(self.game, &profile, weight);
            choices.exchange(plans, &mut profile);
        }
        Ok(play)
    }

    /// [`Self::offer`] for weighted pure profiles, whose making began at `start`.
    pub fn offer_plans<'p>(
        &self,
        choices: &Choices,
        profiles: impl Iterator<Item = (&'p [u32], f64)>,
        start: Instant,
        watch: &Watch,
    ) -> Result<Standing, Halt> {
        let standing = self.offer(self.assemble(choices, profiles, watch)?, watch)?;
        self.state().last_look = (Instant::now(), start.elapsed());
        Ok(standing)
    }

    pub fn offer_exact(
        &self,
        choices: &Choices,
        solution: &Solution,
        watch: &Watch,
    ) -> Result<(), Halt> {
        let profiles = solution.profiles.iter().map(|it| (&it.0[..], it.1));
        let checked = self.check(self.assemble(choices, profiles, watch)?, watch)?;
        self.state().exact = Some(BestEquilibrium {
            objective: nearest(&solution.objective),
            welfare: nearest(&solution.utilities.iter().sum()),
            utilities: solution.utilities.iter().map(nearest).collect(),
            bound: at_least(&solution.objective),
            gap: checked.standing.gap,
            exact: true,
            tolerance: self.targets.tolerance,
            met: true,
            is_equilibrium: true,
            equilibrium: checked.play,
        });
        Ok(())
    }

    /// The result. A search that was stopped before its first play has uniform play.
    pub fn finish(self) -> BestEquilibrium {
        if let Some(exact) = self.state().exact.take() {
            return exact;
        }
        if self.best().is_none() {
            let mut uniform = Equilibrium::new();
            uniform.push(self.game, &Profile::uniform(self.game), 1.0);
            self.offer(uniform, &Watch::default())
                .expect("nothing stops a new watch");
        }
        let mut state = self.state();
        let Checked {
            standing,
            utilities,
            play,
        } = state.plays.swap_remove(0);
        BestEquilibrium {
            objective: standing.objective,
            welfare: utilities.iter().sum(),
            utilities,
            bound: state.bound,
            gap: standing.gap,
            exact: false,
            tolerance: self.targets.tolerance,
            met: self.targets.met(standing, state.bound),
            is_equilibrium: standing.gap <= self.targets.admissible,
            equilibrium: play,
        }
    }
}
