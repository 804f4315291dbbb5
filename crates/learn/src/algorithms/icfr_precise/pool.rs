//! A few profiles, weighed so that their blend has a small gap, and the best such blend so far.

use std::sync::Arc;

use icfr_game::{Game, Profile};
use icfr_gap::{Blend, Concept, Evaluator, Gaps, Ledger};
use icfr_play::Equilibrium;

use crate::learner::LearnError;

/// By player and sequence: a sum of reach vectors.
pub type Reach = Vec<Vec<f64>>;

type Weighted = Vec<(Arc<Profile>, f64)>;

/// Most bytes of the profiles that are kept, and of their ledgers. The candidates take as many again.
const MOST_BYTES: u64 = 256 << 20;
/// In a large game, probabilities are rounded to the digits that matter, which halves the play file.
/// That may add about this share of the gap.
const ROUNDING: f64 = 1e-4;

/// Most profiles of no weight that wait in the pool during corrections.
const WAITING: usize = 48;

pub(super) struct Pool {
    blend: Blend,
    profiles: Vec<Arc<Profile>>,
    /// The blend of the smallest gap so far, and its gaps from the evaluator.
    pub best: Weighted,
    pub gaps: Vec<Gaps>,
    largest_payoff: f64,
    usual_payoff: f64,
}

pub(super) fn is_large(game: &Game) -> bool {
    (0..game.players())
        .map(|player| game.player(player).sequences().len())
        .sum::<usize>()
        > 2000
}

/// About how many bytes a profile takes in a pool.
pub(super) fn profile_bytes(game: &Game) -> u64 {
    let tables = (0..game.players()).map(|player| game.player(player));
    tables
        .map(|table| (4 * table.cells() + 8 * table.sequences().len()) as u64)
        .sum()
}

/// The most profiles that a pool keeps.
pub(super) fn room(game: &Game) -> u64 {
    (MOST_BYTES / profile_bytes(game)).max(2)
}

pub(super) fn reach_of(game: &Game, profile: &Profile) -> Reach {
    let mut reach = vec![Vec::new(); game.players()];
    (0..game.players()).for_each(|player| profile.write_reach(game, player, &mut reach[player]));
    reach
}

/// The size of a usual difference between each player's payoffs: the narrowest span that holds a quarter
/// of their distinct ones. It follows the player's unit, and takes no notice of huge penalties.
pub(super) fn usual_payoffs(game: &Game) -> Vec<f64> {
    const SAMPLE: usize = 1 << 14;
    let (stride, mut samples) = (
        game.leaves().len().div_ceil(SAMPLE) | 1,
        vec![Vec::new(); game.players()],
    );
    game.leaf_blocks(SAMPLE, |leaves| {
        for (player, sample) in samples.iter_mut().enumerate() {
            sample.extend(leaves.payoffs(player).iter().step_by(stride));
        }
    });
    let usual = |mut payoffs: Vec<f64>| {
        payoffs.sort_by(f64::total_cmp);
        payoffs.dedup();
        let spans = payoffs.windows((payoffs.len() / 4).max(3).min(payoffs.len()));
        let narrowest = spans
            .map(|span| span[span.len() - 1] - span[0])
            .fold(f64::MAX, f64::min);
        if narrowest > 1e-150 { narrowest } else { 1.0 }
    };
    samples.into_iter().map(usual).collect()
}

fn ledger_of(game: &Game, profile: &Profile) -> Ledger {
    let mut evaluator = Evaluator::new(game);
    evaluator.observe(game, profile, 1.0);
    evaluator.into_ledger()
}

pub(super) fn play_of(game: &Game, profiles: &Weighted) -> Equilibrium {
    let mut play = Equilibrium::new();
    profiles
        .iter()
        .for_each(|(profile, weight)| play.push(game, profile, *weight));
    play
}

impl Pool {
    /// A pool of uniform play.
    pub fn new(game: &Game, usual_payoffs: &[f64]) -> Self {
        let uniform = Arc::new(Profile::uniform(game));
        let scales = usual_payoffs.iter().map(|it| it.recip()).collect();
        let usual_payoff = usual_payoffs.iter().copied().fold(f64::MAX, f64::min);
        let (ledger, mut blend) = (ledger_of(game, &uniform), Blend::scaled(game, scales));
        blend.push(&ledger, 1.0);
        Self {
            blend,
            usual_payoff,
            best: vec![(uniform.clone(), 1.0)],
            profiles: vec![uniform],
            gaps: ledger.gaps(game),
            largest_payoff: (0..game.players())
                .map(|it| game.largest_payoff(it))
                .fold(0.0, f64::max),
        }
    }

    /// δ of the best blend.
    pub fn gap(&self) -> f64 {
        Gaps::largest(&self.gaps, Concept::Efce)
    }

    /// The work on reweighing since the last call, in rounds.
    pub fn take_work(&mut self, game: &Game) -> u64 {
        let of_player = |player| 2 * game.player(player).cells() + game.leaves().len();
        let round = 2000 + (0..game.players()).map(of_player).sum::<usize>();
        std::mem::take(&mut self.blend.work) / round as u64
    }

    fn len(&self) -> usize {
        self.profiles.len()
    }

    /// The one profile whose reach is in proportion to `reach`.
    fn merged(&self, game: &Game, reach: &Reach) -> Profile {
        let digits = (self.largest_payoff / (ROUNDING * self.gap())).min(1e16);
        let grid = std::iter::successors(Some(1e6), |it| Some(it * 10.0)).find(|&it| it >= digits);
        let grid = grid.filter(|&grid| is_large(game) && grid < 1e15);
        let mut profile = Profile::uniform(game);
        for (player, reach) in reach.iter().enumerate() {
            let table = game.player(player);
            for infoset in table.infosets().filter(|&it| table.actions(it) > 1) {
                let shares = &reach[table.sequences_at(infoset).indices()];
                let total: f64 = shares.iter().sum();
                if total == 0.0 {
                    continue;
                }
                // Rounding the running sums keeps their total at 1.
                let (mut sum, mut before) = (0.0, 0.0);
                for (probability, share) in
                    profile.at_mut(game, player, infoset).iter_mut().zip(shares)
                {
                    sum += share;
                    *probability = grid.map_or(share / total, |grid| {
                        let below = std::mem::replace(&mut before, (sum / total * grid).round());
                        (before - below) / grid
                    });
                }
            }
        }
        profile
    }

    /// Adds the merged profile of `reach`, with no weight.
    pub fn add(&mut self, game: &Game, reach: &Reach) -> Ledger {
        let profile = self.merged(game, reach);
        let ledger = ledger_of(game, &profile);
        self.blend.push(&ledger, 0.0);
        self.profiles.push(Arc::new(profile));
        ledger
    }

    /// The same, but if the profile alone beats the best blend, it takes all the weight.
    pub fn add_or_take(&mut self, game: &Game, reach: &Reach) {
        let gap = Gaps::largest(&self.add(game, reach).gaps(game), Concept::Efce);
        if gap < self.gap() {
            self.blend.weights.fill(0.0);
            self.blend.weights[self.profiles.len() - 1] = 1.0;
            self.certify(game, gap);
        }
    }

    /// Reweighs the profiles, and keeps at most `most` of them. Says whether more had a weight.
    pub fn reweigh(&mut self, game: &Game, rounds: usize, most: usize) -> bool {
        let mut gap = self.blend.reweigh(game, rounds);
        self.blend.drop_unused(&mut self.profiles);
        let crowded = self.len() > most;
        while self.len() > most {
            // A third of the excess at a time, so that the others can make up for those that go.
            self.drop_lightest((self.len() - most).div_ceil(3).max(most / 16));
            gap = self
                .blend
                .reweigh(game, if self.len() > most { 2 } else { rounds });
            self.blend.drop_unused(&mut self.profiles);
        }
        self.blend.forget_cuts(4 * self.len() + 100);
        if !is_large(game) && gap < self.gap() {
            gap = self.thin_out(game, gap);
        }
        self.certify(game, gap);
        crowded
    }

    /// Drops profiles for as long as that costs no more than rounding. Returns the new `gap`.
    fn thin_out(&mut self, game: &Game, mut gap: f64) -> f64 {
        let allowed = gap.max(f64::EPSILON * self.usual_payoff);
        while self.len() > 1 {
            let kept = (self.blend.clone(), self.profiles.clone());
            self.drop_lightest(self.len().div_ceil(8));
            let thinner = self.blend.reweigh(game, 3);
            if thinner > allowed {
                (self.blend, self.profiles) = kept;
                break;
            }
            self.blend.drop_unused(&mut self.profiles);
            gap = thinner;
        }
        gap
    }

    fn drop_lightest(&mut self, count: usize) {
        let weights = &mut self.blend.weights;
        let mut order: Vec<_> = (0..weights.len()).collect();
        order.sort_by(|&a, &b| weights[a].total_cmp(&weights[b]));
        order[..count].iter().for_each(|&at| weights[at] = 0.0);
        self.blend.drop_unused(&mut self.profiles);
    }

    /// One step of [`Blend::approach`], which keeps at most `most` profiles. Returns its regrets.
    pub fn approach(&mut self, game: &Game, most: usize) -> Vec<Vec<f64>> {
        if self.len() > most {
            self.drop_lightest(self.len() - most);
        }
        let (gap, regrets) = self.blend.approach(game);
        // Some profiles are of use only together, so those of no weight stay for a while.
        let unused = self.blend.weights.iter().filter(|&&it| it == 0.0).count();
        if unused > WAITING {
            self.blend.drop_unused(&mut self.profiles);
            self.blend.forget_cuts(4 * self.len() + 100);
        }
        // The evaluator takes as long as a few steps.
        if gap < 0.8 * self.gap() {
            self.certify(game, gap);
        }
        regrets
    }

    /// Makes the blend the best, if it seems to have a smaller `gap` and the evaluator agrees.
    fn certify(&mut self, game: &Game, gap: f64) {
        if gap >= self.gap() {
            return;
        }
        let weighted = self
            .profiles
            .iter()
            .cloned()
            .zip(self.blend.weights.iter().copied());
        let play = weighted.filter(|it| it.1 > 0.0).collect();
        let gaps = play_of(game, &play).evaluate(game).gaps(game);
        if Gaps::largest(&gaps, Concept::Efce) < self.gap() {
            (self.best, self.gaps) = (play, gaps);
        }
    }

    /// The weights and profiles of the best blend, those of the pool, and the cuts.
    pub fn save(&self, state: &mut Vec<Vec<f64>>) {
        let flat = |profile: &Arc<Profile>| {
            (0..self.gaps.len())
                .flat_map(|it| profile.strategy(it))
                .copied()
                .collect()
        };
        state.push(self.best.iter().map(|it| it.1).collect());
        state.extend(self.best.iter().map(|it| flat(&it.0)));
        state.push(self.blend.weights.clone());
        state.extend(self.profiles.iter().map(flat));
        state.extend(self.blend.cuts());
    }

    pub fn restore(
        &mut self,
        game: &Game,
        mut state: impl Iterator<Item = Vec<f64>>,
    ) -> Result<(), LearnError> {
        let mut next_play = || {
            let weights = state
                .next()
                .filter(|it| it.iter().any(|&weight| weight > 0.0))?;
            let profile = |weight: f64| {
                let (mut profile, saved) = (Profile::uniform(game), state.next()?);
                let mut rest = &saved[..];
                for player in 0..game.players() {
                    let strategy = profile.strategy_mut(player);
                    strategy.copy_from_slice(rest.split_off(..strategy.len())?);
                }
                (weight >= 0.0 && weight.is_finite()).then_some((Arc::new(profile), weight))
            };
            weights.into_iter().map(profile).collect::<Option<Vec<_>>>()
        };
        let (best, pool) = next_play()
            .filter(|best| best.iter().all(|it| it.1 > 0.0))
            .zip(next_play())
            .ok_or(LearnError::State)?;
        (self.best, self.profiles) = (best, Vec::new());
        self.blend.clear();
        if !state.all(|cut| self.blend.restore_cut(&cut)) {
            return Err(LearnError::State);
        }
        self.gaps = play_of(game, &self.best).evaluate(game).try_gaps(game)?;
        for (profile, weight) in pool {
            self.blend.push(&ledger_of(game, &profile), weight);
            self.profiles.push(profile);
        }
        Ok(())
    }
}
