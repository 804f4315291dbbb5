//! Which profiles `icfr-precise` keeps, and their mixture of the smallest gap so far.
//!
//! How many it keeps depends on the game alone, and never on the memory limit: a run has to play the
//! same rounds when it is resumed or audited. A pool that outgrows the limit ends the run instead.

use std::sync::Arc;
use std::vec::IntoIter;

use icfr_control::{Control, Halt, OverBudget};
use icfr_game::{Game, Profile};
use icfr_gap::{Concept, Evaluator, Gaps, Ledger};
use icfr_mixture::{Mixture, Reach, merged};
use icfr_play::Equilibrium;

use crate::feedback::sum_leaves;
use crate::learner::LearnError;

type Weighted = Vec<(Arc<Profile>, f64)>;

/// Most bytes of the profiles that are kept, and of their ledgers. The candidates take as many again.
const MOST_BYTES: u64 = 256 << 20;
/// In a large game, probabilities are rounded to the digits that matter, which halves the play file.
/// That may add about this share of the gap.
const ROUNDING: f64 = 1e-4;
/// Most profiles of no weight that wait in the pool during corrections.
const WAITING: usize = 48;

/// A clone shares the profiles and their ledgers.
#[derive(Clone)]
pub(super) struct ProfilePool {
    mixture: Mixture<Arc<Profile>>,
    /// The mixture of the smallest gap so far, and its gaps from the evaluator.
    pub best: Weighted,
    pub gaps: Vec<Gaps>,
    usual_payoff: f64,
    pub control: Control,
    /// How many of its bytes are reserved already.
    pub reserved: u64,
}

pub(super) fn is_large(game: &Game) -> bool {
    game.total_sequences() as u64 > 2000
}

/// About how many bytes a profile takes in a pool, if a third of its ledger is not 0.
pub(super) fn profile_bytes(game: &Game) -> u64 {
    4 * game.cells() as u64 + 8 * game.total_sequences() as u64
}

/// The most profiles that a pool keeps.
pub(super) fn room(game: &Game) -> u64 {
    (MOST_BYTES / profile_bytes(game)).max(2)
}

/// The size of a usual difference between each player's payoffs: the narrowest span that holds a quarter
/// of their distinct ones. It follows the player's unit, and takes no notice of huge penalties.
pub(super) fn usual_payoffs(game: &Game) -> Vec<f64> {
    const SAMPLE: usize = 1 << 14;
    let stride = game.leaves().len().div_ceil(SAMPLE) | 1;
    let mut samples = vec![Vec::new(); game.players()];
    game.leaf_blocks(SAMPLE, |leaves| {
        for (player, sample) in samples.iter_mut().enumerate() {
            sample.extend(leaves.payoffs(player).iter().step_by(stride));
        }
    });
    let usual = |mut payoffs: Vec<f64>| {
        payoffs.sort_by(f64::total_cmp);
        payoffs.dedup();
        let spans = payoffs.windows((payoffs.len() / 4).max(3).min(payoffs.len()));
        let widths = spans.map(|span| span[span.len() - 1] - span[0]);
        let narrowest = widths.fold(f64::MAX, f64::min);
        if narrowest > 1e-150 { narrowest } else { 1.0 }
    };
    samples.into_iter().map(usual).collect()
}

/// [`Evaluator::observe`] with the learners' sum, whose last bits the schedule turns on.
fn observe(evaluator: &mut Evaluator, game: &Game, profile: &Profile, weight: f64) {
    let observed = evaluator.observe_utilities(game, profile, weight, |reach, sums| {
        sum_leaves(game, reach, &mut Vec::new(), sums, |sum, term| *sum += term);
    });
    // Shown an invalid profile again, the evaluator keeps the fault.
    observed.unwrap_or_else(|_| evaluator.observe(game, profile, weight));
}

fn ledger_of(game: &Game, profile: &Profile) -> Ledger {
    let mut evaluator = Evaluator::new(game);
    observe(&mut evaluator, game, profile, 1.0);
    evaluator.into_ledger()
}

pub(super) fn play_of(game: &Game, profiles: &Weighted) -> Equilibrium {
    let mut play = Equilibrium::new();
    (profiles.iter()).for_each(|(profile, weight)| play.push(game, profile, *weight));
    play
}

impl ProfilePool {
    /// A pool of uniform play.
    pub fn new(game: &Game, usual_payoffs: &[f64], control: &Control) -> Self {
        let uniform = Arc::new(Profile::uniform(game));
        let scales = usual_payoffs.iter().map(|it| it.recip()).collect();
        let (ledger, mut mixture) = (ledger_of(game, &uniform), Mixture::new(game, scales));
        mixture.push(uniform.clone(), &ledger, 1.0);
        Self {
            mixture,
            best: vec![(uniform, 1.0)],
            gaps: ledger.gaps(game),
            usual_payoff: usual_payoffs.iter().copied().fold(f64::MAX, f64::min),
            control: control.clone(),
            reserved: 0,
        }
    }

    /// δ of the best mixture.
    pub fn gap(&self) -> f64 {
        Gaps::largest(&self.gaps, Concept::Efce)
    }

    /// About how many bytes it takes, with the copy of each profile that a snapshot or a play makes.
    pub fn bytes(&self, game: &Game) -> u64 {
        let (len, best) = (self.mixture.len() as u64, self.best.len() as u64);
        self.mixture.bytes() as u64
            + 12 * len * len
            + 16 * (len + best) * game.total_sequences() as u64
    }

    /// The work on reweighing since the last call, in rounds.
    pub fn take_work(&mut self, game: &Game) -> u64 {
        let round = 2000 + 2 * game.cells() + game.players() * game.leaves().len();
        std::mem::take(&mut self.mixture.work) / round as u64
    }

    /// Adds the one profile whose reach is in proportion to `reach`, with no weight.
    pub fn add(&mut self, game: &Game, reach: &Reach) -> Ledger {
        let largest = (0..game.players()).fold(0.0, |most, it| game.largest_payoff(it).max(most));
        let digits = (largest / (ROUNDING * self.gap())).min(1e16);
        let grid = std::iter::successors(Some(1e6), |it| Some(it * 10.0)).find(|&it| it >= digits);
        let profile = merged(game, reach, grid.filter(|&it| is_large(game) && it < 1e15));
        let ledger = ledger_of(game, &profile);
        self.mixture.push(Arc::new(profile), &ledger, 0.0);
        ledger
    }

    /// The same, but if the profile alone beats the best mixture, it takes all the weight.
    pub fn add_or_take(&mut self, game: &Game, reach: &Reach) -> Result<(), LearnError> {
        self.control.check()?;
        let gap = Gaps::largest(&self.add(game, reach).gaps(game), Concept::Efce);
        if gap < self.gap() {
            let weights = self.mixture.weights.iter_mut().rev().enumerate();
            weights.for_each(|(age, weight)| *weight = f64::from(age == 0));
        }
        self.certify(game, gap)
    }

    /// Lets `work` add cuts to the mixture, and fails if they do not all fit in memory.
    fn within_memory<T>(
        &mut self,
        game: &Game,
        work: impl FnOnce(&mut Mixture<Arc<Profile>>, &Control) -> Result<T, Halt>,
    ) -> Result<T, LearnError> {
        let allowed = self.reserved.saturating_add(self.control.spare());
        // With room for one more cut than is allowed, a mixture that leaves any out is over the limit.
        let most = allowed.saturating_add((4 * game.cells() + 8 * self.mixture.len()) as u64);
        self.mixture.most_bytes = most.try_into().unwrap_or(usize::MAX);
        let outcome = work(&mut self.mixture, &self.control)?;
        if let excess @ 1.. = self.bytes(game).saturating_sub(allowed) {
            let limit = self.control.memory_limit();
            let needed = limit.saturating_add(excess);
            return Err(OverBudget { needed, limit }.into());
        }
        Ok(outcome)
    }

    /// Improves the weights by some `rounds` of cuts, drops the unused profiles, and returns the gap.
    fn improve(&mut self, game: &Game, rounds: usize) -> Result<f64, LearnError> {
        let gap = self.within_memory(game, |it, control| it.reweigh(game, rounds, &[], control))?;
        self.mixture.drop_unused();
        Ok(gap)
    }

    /// Reweighs the profiles, and keeps at most `most` of them. Says whether more had a weight.
    pub fn reweigh(&mut self, game: &Game, rounds: usize, most: usize) -> Result<bool, LearnError> {
        let mut gap = self.improve(game, rounds)?;
        let crowded = self.mixture.len() > most;
        while let excess @ 1.. = self.mixture.len().saturating_sub(most) {
            // A third of the excess at a time, so that the others can make up for those that go.
            (self.mixture).drop_lightest(excess.div_ceil(3).max(most / 16));
            gap = self.improve(game, if self.mixture.len() > most { 2 } else { rounds })?;
        }
        self.mixture.forget_cuts(4 * self.mixture.len() + 100);
        if !is_large(game) && gap < self.gap() {
            gap = self.thin_out(game, gap)?;
        }
        self.certify(game, gap).map(|()| crowded)
    }

    /// Drops profiles for as long as that costs no more than rounding. Returns the new `gap`.
    fn thin_out(&mut self, game: &Game, mut gap: f64) -> Result<f64, LearnError> {
        let allowed = gap.max(f64::EPSILON * self.usual_payoff);
        while self.mixture.len() > 1 {
            let kept = self.mixture.clone();
            self.mixture.drop_lightest(kept.len().div_ceil(8));
            let thinner = self.improve(game, 3)?;
            if thinner > allowed {
                self.mixture = kept;
                break;
            }
            gap = thinner;
        }
        Ok(gap)
    }

    /// One step of [`Mixture::approach`], which keeps at most `most` profiles. Returns its regrets.
    pub fn approach(&mut self, game: &Game, most: usize) -> Result<Vec<Vec<f64>>, LearnError> {
        if self.mixture.len() > most {
            self.mixture.drop_lightest(self.mixture.len() - most);
        }
        let found = self.within_memory(game, |it, control| it.approach(game, control))?;
        // Some profiles are of use only together, so those of no weight stay for a while.
        if self.mixture.weights.iter().filter(|&&it| it == 0.0).count() > WAITING {
            self.mixture.drop_unused();
            self.mixture.forget_cuts(4 * self.mixture.len() + 100);
        }
        // The evaluator takes as long as a few steps.
        if found.gap < 0.8 * self.gap() {
            self.certify(game, found.gap)?;
        }
        Ok(found.regrets)
    }

    /// Makes the mixture the best, if it seems to have a smaller `gap` and the evaluator agrees.
    fn certify(&mut self, game: &Game, gap: f64) -> Result<(), LearnError> {
        if gap >= self.gap() {
            return Ok(());
        }
        let weighted = self.mixture.weighted().filter(|it| it.1 > 0.0);
        let play = weighted.map(|(it, weight)| (it.clone(), weight)).collect();
        let gaps = self.evaluate(game, &play)?.gaps(game);
        if Gaps::largest(&gaps, Concept::Efce) < self.gap() {
            (self.best, self.gaps) = (play, gaps);
        }
        Ok(())
    }

    fn evaluate(&self, game: &Game, profiles: &Weighted) -> Result<Evaluator, Halt> {
        let play = play_of(game, profiles);
        if play.is_pure() {
            return Ok(play.evaluate(game));
        }
        let mut evaluator = Evaluator::new(game);
        play.try_visit(game, |profile, weight| {
            observe(&mut evaluator, game, profile, weight);
            self.control.check()
        })?;
        Ok(evaluator)
    }

    /// The weights and profiles of the best mixture, those of the pool, and the cuts.
    pub fn save(&self, state: &mut Vec<Vec<f64>>) {
        let flat = |profile: &Profile| {
            let strategies = (0..self.gaps.len()).flat_map(|it| profile.strategy(it));
            strategies.copied().collect()
        };
        state.push(self.best.iter().map(|it| it.1).collect());
        state.extend(self.best.iter().map(|it| flat(&it.0)));
        state.push(self.mixture.weights.clone());
        state.extend(self.mixture.weighted().map(|it| flat(it.0)));
        state.extend(self.mixture.cuts());
    }

    pub fn restore(
        &mut self,
        game: &Game,
        mut state: IntoIter<Vec<f64>>,
    ) -> Result<(), LearnError> {
        let best = next_play(game, &mut state).filter(|best| best.iter().all(|it| it.1 > 0.0));
        let (best, pool) = (best.zip(next_play(game, &mut state))).ok_or(LearnError::State)?;
        self.mixture.clear();
        if !state.all(|cut| self.mixture.restore_cut(&cut)) {
            return Err(LearnError::State);
        }
        (self.gaps, self.best) = (self.evaluate(game, &best)?.try_gaps(game)?, best);
        for (profile, weight) in pool {
            let ledger = ledger_of(game, &profile);
            self.mixture.push(profile, &ledger, weight);
            self.within_memory(game, |_, control| control.check())?;
        }
        Ok(())
    }
}

/// Takes some weights from a saved `state`, and then a profile for each.
fn next_play(game: &Game, state: &mut IntoIter<Vec<f64>>) -> Option<Weighted> {
    let weights = state.next().filter(|all| all.iter().any(|&it| it > 0.0))?;
    let profile = |weight: f64| {
        let (mut profile, saved) = (Profile::uniform(game), state.next()?);
        let mut rest = &saved[..];
        for player in 0..game.players() {
            let strategy = profile.strategy_mut(player);
            strategy.copy_from_slice(rest.split_off(..strategy.len())?);
        }
        (weight >= 0.0 && weight.is_finite()).then_some((Arc::new(profile), weight))
    };
    weights.into_iter().map(profile).collect()
}
