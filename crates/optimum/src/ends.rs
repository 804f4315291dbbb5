//! The two ends of a search, which all its workers improve: the best play and the least bound.

use std::cmp::Ordering;
use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use icfr_game::numbers::nearest;
use icfr_game::{Game, Profile};
use icfr_gap::{Concept, Gaps};
use icfr_play::Equilibrium;

use crate::centred::Centring;
use crate::choices::{Choices, first_profile};
use crate::exact::Solution;
use crate::fraction::at_least;
use crate::plain::Plain;
use crate::targets::{Class, Standing, Targets};
use crate::watch::{Halt, Watch};
use crate::{Approximation, BestEquilibrium, Goal, Search, rounding};

/// The search gets this many times as long as making and measuring its plays takes.
const LOOK_SPACING: u32 = 6;
/// How many plays are kept. Which of them is the answer changes as the bound falls.
const KEPT: usize = 4;

/// A play, as the evaluator found it.
struct Checked {
    standing: Standing,
    utilities: Vec<f64>,
    play: Equilibrium,
}

struct State {
    bound: f64,
    /// The better answer first.
    plays: Vec<Checked>,
    /// The figures of the plays that came nearest to ending the search, the nearest first.
    nearest: Vec<Standing>,
    exact: Option<BestEquilibrium>,
    /// When the last play of pure profiles was measured, and how long making and measuring it took.
    last_look: (Instant, Duration),
}

pub(crate) struct Ends<'a> {
    pub game: &'a Game,
    pub concept: Concept,
    pub goal: &'a Goal,
    pub targets: Targets,
    centring: &'a Centring,
    deadline: Option<Instant>,
    state: Mutex<State>,
}

impl<'a> Ends<'a> {
    pub fn new(game: &'a Game, search: &'a Search, centring: &'a Centring) -> Self {
        let plain = Plain::new(game, &search.goal, centring);
        Self {
            game,
            concept: search.concept,
            goal: &search.goal,
            targets: Targets::new(game, search, plain),
            centring,
            deadline: search
                .time_limit
                .and_then(|limit| Instant::now().checked_add(limit)),
            state: Mutex::new(State {
                bound: plain.bound,
                plays: Vec::new(),
                nearest: Vec::new(),
                exact: None,
                last_look: (Instant::now(), Duration::ZERO),
            }),
        }
    }

    /// The state, with its plays in order.
    fn state(&self) -> MutexGuard<'_, State> {
        let mut state = self.state.lock().expect("no worker panics");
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

    pub fn have_met(&self) -> bool {
        self.best()
            .is_some_and(|best| self.targets.rank(best, self.bound()).0 == Class::Converged)
    }

    /// Whether a play would have ended the search, but that its small gap is more than rounding.
    pub fn have_nearly_met(&self) -> bool {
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

    /// The more promising of two estimates first.
    pub fn compare(&self, a: Standing, b: Standing) -> Ordering {
        let [a, b] = [a, b].map(|it| self.targets.guess(it));
        self.targets.compare(a, b, self.bound())
    }

    /// Whether `play` may be the answer if `aim` may, and is not much further from ending the search.
    /// Both are estimates.
    pub fn is_about_as_good(&self, play: Standing, aim: Standing) -> bool {
        let (bound, targets) = (self.bound(), self.targets);
        let [play, aim] = [play, aim].map(|it| targets.guess(it));
        let [own, wanted] = [play, aim].map(|it| targets.rank(it, bound));
        own.0 == Class::Converged
            || targets.accepts(play, bound) >= targets.accepts(aim, bound)
                && own.0 <= wanted.0
                && own.1 <= 1.5 * wanted.1
    }

    /// Takes a proven bound.
    pub fn offer_bound(&self, bound: f64) {
        let mut state = self.state();
        state.bound = state.bound.min(bound);
    }

    /// Whether a play that seems this good is worth making and measuring. `last` says that no better will follow.
    pub fn wants(&self, estimate: Standing, last: bool) -> bool {
        let (state, targets, new) = (self.state(), self.targets, self.targets.guess(estimate));
        let (bound, (looked, took)) = (state.bound, state.last_look);
        let closing = self
            .deadline
            .is_some_and(|end| Instant::now() + 3 * took >= end);
        let due = looked.elapsed() >= LOOK_SPACING * took || closing;
        let (rank, answer) = (targets.rank(new, bound), state.plays.first());
        let old = (state.nearest.first()).map(|&it| targets.rank(it, bound));
        let ends_it = rank.0 == Class::Converged && old.is_none_or(|old| old.0 > rank.0);
        let is_nearer = rank.0 < Class::Far && old.is_none_or(|old| rank < old);
        let is_better = targets.accepts(new, bound)
            && answer.is_none_or(|it| targets.prefer(new, it.standing, bound).is_lt());
        last || ends_it || due && (is_nearer || is_better)
    }

    /// The gap is the evaluator's for the game as it is. Where that may be rounding, the game as it was
    /// meant decides, and gives the utilities.
    fn check(&self, play: Equilibrium, watch: &Watch) -> Result<Checked, Halt> {
        let evaluate = |game| {
            let evaluator = play.evaluate_watched(game, &mut || watch.go_on());
            evaluator.map(|it| (it.gaps(game), it)).ok_or(Halt::Stopped)
        };
        let (mut gaps, mut evaluator) = evaluate(self.game)?;
        let (gap, mut within_rounding) = (Gaps::largest(&gaps, self.concept), false);
        if rounding::may_explain(self.game, self.concept, &gaps) {
            let centred = self.centring.of(self.game, watch)?;
            let game = centred.map_or(self.game, |it| &it.game);
            if centred.is_some() {
                (gaps, evaluator) = evaluate(game)?;
            }
            let found = (evaluator.ledger(), &gaps[..]);
            within_rounding = rounding::explains_gap(game, self.concept, &play, found, watch)?;
            for (own, origin) in gaps
                .iter_mut()
                .zip(centred.iter().flat_map(|it| &it.origins))
            {
                own.utility += nearest(origin);
            }
        }
        Ok(Checked {
            standing: Standing {
                gap,
                within_rounding,
                ..Standing::of(&gaps, self.concept, self.goal)
            },
            utilities: gaps.iter().map(|it| it.utility).collect(),
            play,
        })
    }

    /// Has the evaluator measure `play`, and keeps it if it is among the best.
    pub fn offer(&self, play: Equilibrium, watch: &Watch) -> Result<Standing, Halt> {
        let checked = self.check(play, watch)?;
        let (standing, mut state) = (checked.standing, self.state());
        // The play with the least gap stays: it is the least likely to pass a bound that falls.
        if state.plays.len() >= KEPT {
            let gap = |at: &usize| state.plays[*at].standing.gap;
            let safest = (0..state.plays.len()).min_by(|a, b| gap(a).total_cmp(&gap(b)));
            let last = state.plays.len() - 1;
            state.plays.remove(last - usize::from(safest == Some(last)));
        }
        state.nearest.truncate(KEPT);
        state.nearest.push(standing);
        state.plays.push(checked);
        Ok(standing)
    }

    fn assemble<'p>(
        &self,
        choices: &Choices,
        profiles: impl Iterator<Item = (&'p [u32], f64)>,
        watch: &Watch,
    ) -> Result<Equilibrium, Halt> {
        let (mut play, mut profile) = (Equilibrium::new(), first_profile(self.game));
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
            within_rounding: true,
            approximation: None,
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
        let (mut state, targets) = (self.state(), self.targets);
        let Checked {
            standing,
            utilities,
            play,
        } = state.plays.swap_remove(0);
        let bound = state.bound;
        let met = targets.rank(standing, bound).0 == Class::Converged;
        let is_better = |&play: &Standing| {
            play.gap <= targets.admissible
                && play.objective <= bound + targets.tolerance
                && play.objective > standing.objective + targets.tolerance
        };
        let better = state
            .nearest
            .iter()
            .copied()
            .find(is_better)
            .filter(|_| !met);
        BestEquilibrium {
            objective: standing.objective,
            welfare: utilities.iter().sum(),
            utilities,
            bound,
            gap: standing.gap,
            exact: false,
            tolerance: targets.tolerance,
            met,
            is_equilibrium: (standing.within_rounding || standing.gap <= targets.admissible)
                && !targets.passes(standing, bound),
            within_rounding: standing.within_rounding && !targets.passes(standing, bound),
            approximation: better.map(|it| Approximation {
                objective: it.objective,
                gap: it.gap,
            }),
            equilibrium: play,
        }
    }
}
