//! The quickest way to a small EFCE gap, with a play of few profiles.
//!
//! It keeps a pool of profiles, and returns their blend of the smallest gap so far. It feeds the pool
//! in three ways, in turn:
//!
//! 1. **Long chunks.** Players update in turn, and many rounds are merged into one profile by adding
//!    their reach vectors. Where play settles on a Nash equilibrium, that is all it takes.
//! 2. **Short chunks.** Where play keeps circling, the correlation lies in the circle. Short chunks trace
//!    it, and reweighing them cancels what merging lost.
//! 3. **Corrections.** The profile that balances the blend's own regrets joins the pool. This is Blackwell's
//!    approachability (1956), as in Hart and Mas-Colell (2000), with the best weights in place of equal
//!    ones. So the gap goes to 0 on every game, whatever the other two do.

mod pool;
mod schedule;
mod turns;

use icfr_game::compact::Units;
use icfr_game::{Game, Profile};
use icfr_gap::{Concept, Evaluator, Gaps};
use icfr_play::{Equilibrium, draw_from};

use crate::agent::{Spec, Tuning};
use crate::learner::{LearnError, Learner};
use crate::minimizer::MinimizerKind;
use crate::real::normalise;
use crate::regrets::Regrets;
pub use pool::Reach;
use pool::{Pool, is_large, play_of, profile_bytes, reach_of, room, usual_payoffs};
use schedule::{FEW, Part, SHORT_CHUNKS, Schedule};
pub use turns::Turns;
use turns::{PlainTurns, balance};

pub(super) const SPEC: Spec = Spec {
    name: "icfr-precise",
    defaults: Tuning::PREDICTIVE,
    concept: Concept::Efce,
    variants: None,
    sampled: false,
    compares_regrets: true,
    runs_to_target: true,
    cells: |table, _| table.cells(),
    start: |game, _, _| Box::new(Precise::new(game, PlainTurns::new(game))),
};

/// The most that an action may gain in a round at full weight, as a share of a usual payoff.
const LARGEST_GAIN: f64 = 0.15;

/// About the most bytes that the pool of `icfr-precise` can come to, with its candidates and cuts.
pub fn precise_pool_bytes(game: &Game) -> u64 {
    let cells: usize = (0..game.players()).map(|it| game.player(it).cells()).sum();
    let profiles = room(game).min(cells as u64 + 1) + SHORT_CHUNKS.min(room(game));
    // A play seldom has more than twice the usual profiles, and each has a few cuts.
    profiles * profile_bytes(game) + 64 * profiles.min(2 * FEW).pow(2)
}

/// `icfr-precise`, with its rounds played by `T`.
pub struct Precise<T> {
    turns: T,
    pool: Pool,
    at: Schedule,
    /// The chunks since the last reweighing, merged with weights that fade at both ends.
    whole: Reach,
    /// By player, in their units.
    largest_gains: Vec<f64>,
}

impl<T: Turns> Precise<T> {
    /// `turns` must not have played yet.
    pub fn new(game: &Game, turns: T) -> Self {
        let usual = usual_payoffs(game);
        let largest_gain = |player| LARGEST_GAIN * Units::new(game, player).scale * usual[player];
        let pool = Pool::new(game, &usual);
        Self {
            at: Schedule::new(room(game), is_large(game), pool.gap()),
            whole: turns.reach(),
            largest_gains: (0..game.players()).map(largest_gain).collect(),
            turns,
            pool,
        }
    }

    /// Plays one round, or makes one correction.
    pub fn step(&mut self, game: &Game) {
        self.at.rounds += 1;
        if self.at.part == Part::Corrections {
            return self.correct(game);
        }
        self.turns.play_round(game, &self.largest_gains);
        self.at.played += 1;
        if self.at.played.is_multiple_of(self.at.length) {
            self.merge_chunk(game);
        }
        if self.at.played == self.at.length * self.at.chunks {
            self.reweigh(game);
        }
    }

    fn merge_chunk(&mut self, game: &Game) {
        let mut reach = self.turns.reach();
        self.pool.add(game, &reach);
        let middle = ((self.at.played / self.at.length) as f64 - 0.5) / self.at.chunks as f64;
        let weight = (middle * (1.0 - middle)) * (middle * (1.0 - middle));
        for (whole, sum) in self
            .whole
            .iter_mut()
            .flatten()
            .zip(reach.iter_mut().flatten())
        {
            *whole += weight * std::mem::take(sum);
        }
        self.turns.set_reach(&reach);
    }

    fn reweigh(&mut self, game: &Game) {
        self.pool.add_or_take(game, &self.whole);
        self.pool
            .add_or_take(game, &reach_of(game, &self.newest(game)));
        self.whole.iter_mut().for_each(|sums| sums.fill(0.0));
        let effort = (self.at.stage / 100).clamp(1, 12) as usize;
        self.at.crowded += u64::from(self.pool.reweigh(game, effort, self.at.most_profiles()));
        self.at
            .end_chunks(self.pool.gap(), self.pool.take_work(game));
    }

    fn correct(&mut self, game: &Game) {
        /// Where the blend has no regret, a trace of the newest strategy decides.
        const TRACE: f64 = 1e-32;
        let (all, mut profile) = (
            self.pool.approach(game, self.at.most_profiles()),
            self.newest(game),
        );
        for (player, numbers) in all.into_iter().enumerate() {
            let (table, mut regrets) = (game.player(player), Regrets::new(MinimizerKind::Rm, 0));
            let largest = numbers.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
            regrets.numbers = numbers;
            for infoset in table.infosets() {
                let newest = profile.at(game, player, infoset).iter().cycle();
                for (regret, probability) in regrets.numbers[table.cells_at(infoset)]
                    .iter_mut()
                    .zip(newest)
                {
                    *regret = *regret / largest + TRACE * probability;
                }
            }
            balance(game, player, &regrets, &mut profile);
        }
        self.pool.add(game, &reach_of(game, &profile));
        // A profile that risks a huge penalty can get next to no weight, but some of its plans can. The
        // one that is needed may be as unlikely as the penalty is large, so draws also come from any
        // action that is played at all, and from any action.
        let spread: fn(f64) -> f64 = match self.at.rounds % 3 {
            0 => |probability| probability,
            1 => f64::ceil,
            _ => |_| 1.0,
        };
        for player in 0..game.players() {
            for infoset in game.player(player).infosets() {
                let mix = profile.at_mut(game, player, infoset);
                mix.iter_mut().for_each(|it| *it = spread(*it));
                normalise(mix);
            }
        }
        let plans = draw_from(game, &profile, self.at.rounds);
        self.pool.add(game, &reach_of(game, &plans));
        self.at
            .end_correction(self.pool.gap(), self.pool.take_work(game));
    }

    fn newest(&self, game: &Game) -> Profile {
        let mut profile = Profile::uniform(game);
        self.turns.write_profile(&mut profile);
        profile
    }

    /// The evaluator's gaps of the chosen play.
    pub fn gaps(&self) -> &[Gaps] {
        &self.pool.gaps
    }

    /// Whether the gap is 0, or has long been no more than the evaluator's rounding.
    pub fn is_at_precision(&self, game: &Game) -> bool {
        // The longer the gap has not halved, the more of it is put down to rounding.
        let stalls = (self.at.rounds / (2 * self.at.halved + 20_000)).min(64);
        let rounding = 4.0 * stalls as f64 * f64::EPSILON;
        let is_rounding =
            |(player, gaps): (_, &Gaps)| gaps.efce <= rounding * game.largest_payoff(player);
        self.pool.gaps.iter().enumerate().all(is_rounding)
    }
}

impl<T: Turns> Learner for Precise<T> {
    fn recommend(&mut self, _: &Game, _: u64, profile: &mut Profile) {
        self.turns.write_profile(profile);
    }

    /// Players who update in turn need other utilities than those of the round's profile.
    fn observe(&mut self, game: &Game, _: u64, _: &Profile, _: &Evaluator) {
        self.step(game);
    }

    fn chosen_play(&self, game: &Game) -> Option<Equilibrium> {
        Some(play_of(game, &self.pool.best))
    }

    fn save_state(&self) -> Option<Vec<Vec<f64>>> {
        let mut state = self.turns.regrets();
        state.extend(self.turns.reach().into_iter().chain(self.whole.clone()));
        state.push(self.at.save());
        self.pool.save(&mut state);
        Some(state)
    }

    fn restore_state(&mut self, game: &Game, state: Vec<Vec<f64>>) -> Result<(), LearnError> {
        let mut state = state.into_iter();
        let mut next_like = |like: &[Vec<f64>]| {
            let tables: Vec<_> = state.by_ref().take(like.len()).collect();
            let fits = tables.iter().map(Vec::len).eq(like.iter().map(Vec::len));
            fits.then_some(tables).ok_or(LearnError::State)
        };
        self.turns
            .set_regrets(game, &next_like(&self.turns.regrets())?);
        self.turns.set_reach(&next_like(&self.whole)?);
        self.whole = next_like(&self.whole)?;
        state
            .next()
            .and_then(|saved| self.at.restore(&saved))
            .ok_or(LearnError::State)?;
        self.pool.restore(game, state)
    }
}
