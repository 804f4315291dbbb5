//! `icfr-precise`: a solver that is the quickest way to a small EFCE gap, with a play of few profiles.
//!
//! It keeps a pool of profiles, and returns their mixture of the smallest gap so far. It feeds the pool
//! in three ways, in turn:
//!
//! 1. **Long chunks.** Players update in turn, and a *chunk* of many rounds is merged into one profile by
//!    adding their reach vectors. Where play settles on a Nash equilibrium, that is all it takes.
//! 2. **Short chunks.** Where play keeps circling, the correlation lies in the circle. Short chunks trace
//!    it, and reweighing them cancels what merging lost.
//! 3. **Corrections.** The profile that balances the mixture's own regrets joins the pool. This is Blackwell's
//!    approachability (1956), as in Hart and Mas-Colell (2000), with the best weights in place of equal
//!    ones. So the gap goes to 0 on every game, whatever the other two do.

mod alternating;
mod pool;
mod schedule;

use icfr_control::{Control, Reservation};
use icfr_game::compact::Units;
use icfr_game::{Game, Profile};
use icfr_gap::{Concept, Evaluator, Gaps};
pub use icfr_mixture::Reach;
use icfr_mixture::reach_of;
use icfr_play::{Equilibrium, draw_from};

use crate::batch::{Batch, Snapshot};
use crate::learner::{LearnError, Learner};
use crate::minimizer::MinimizerKind;
use crate::real::normalise;
use crate::regrets::Regrets;
use crate::spec::{Kernel, Kind, Spec, Tuning};
pub use alternating::Alternating;
use alternating::{Plain, balance};
use pool::{ProfilePool, is_large, play_of, profile_bytes, room, usual_payoffs};
use schedule::{FEW, Phase, SHORT_CHUNKS, Schedule};

pub(crate) const SPEC: Spec = Spec {
    name: "icfr-precise",
    defaults: Tuning::PREDICTIVE,
    concept: Concept::Efce,
    variants: None,
    kind: Kind::Solver,
    kernel: Some(Kernel::Precise),
    compares_regrets: true,
    cells: |table, _| table.cells(),
    start: |game, _, _| Box::new(Precise::new(game, Plain::new(game), &Control::new())),
};

/// The most that an action may gain in a round at full weight, as a share of a usual payoff.
const LARGEST_GAIN: f64 = 0.15;

/// About how many bytes the pool comes to in a long run, with its candidates and cuts.
pub fn pool_bytes(game: &Game) -> u64 {
    let profiles = room(game).min(game.cells() as u64 + 1) + SHORT_CHUNKS.min(room(game));
    // A play seldom has more than twice the usual profiles, and each has a few cuts.
    profiles * profile_bytes(game) + 64 * profiles.min(2 * FEW).pow(2)
}

/// `icfr-precise`, with its rounds played by `T`.
struct Precise<T> {
    rounds: T,
    pool: ProfilePool,
    /// The memory of the pool, and whether that has changed since it was reserved.
    held: Reservation,
    has_changed: bool,
    at: Schedule,
    /// The chunks since the last reweighing, merged with weights that fade at both ends.
    whole: Reach,
    /// By player, in their units.
    largest_gains: Vec<f64>,
}

impl<T: Alternating> Precise<T> {
    fn new(game: &Game, rounds: T, control: &Control) -> Self {
        let usual = usual_payoffs(game);
        let largest_gain = |player| LARGEST_GAIN * Units::new(game, player).scale * usual[player];
        let pool = ProfilePool::new(game, &usual, control);
        Self {
            at: Schedule::new(room(game), is_large(game), pool.gap()),
            whole: rounds.reach(),
            largest_gains: (0..game.players()).map(largest_gain).collect(),
            held: control.reserve_nothing(),
            has_changed: true,
            rounds,
            pool,
        }
    }

    /// Plays one round, or makes one correction.
    ///
    /// A reweighing or a correction that fails is undone. The round before such a reweighing stays
    /// played but is not counted, so the next step, here or after a snapshot, only reweighs again.
    fn step(&mut self, game: &Game) -> Result<(), LearnError> {
        if self.has_changed {
            self.held.resize(self.pool.bytes(game))?;
            (self.pool.reserved, self.has_changed) = (self.held.bytes(), false);
        }
        let corrects = self.at.phase == Phase::Corrections;
        if !corrects && !self.at.has_all_chunks() {
            self.rounds.play_round(game, &self.largest_gains);
            self.at.played += 1;
            if self.at.played.is_multiple_of(self.at.length) {
                self.merge_chunk(game);
            }
        }
        self.at.rounds += 1;
        if corrects || self.at.has_all_chunks() {
            let before = self.pool.clone();
            let outcome = if corrects {
                self.correct(game)
            } else {
                self.reweigh(game)
            };
            self.has_changed = true;
            outcome.inspect_err(|_| (self.pool, self.at.rounds) = (before, self.at.rounds - 1))?;
        }
        Ok(())
    }

    fn merge_chunk(&mut self, game: &Game) {
        let mut reach = self.rounds.reach();
        self.pool.add(game, &reach);
        self.has_changed = true;
        let middle = ((self.at.played / self.at.length) as f64 - 0.5) / self.at.chunks as f64;
        let weight = (middle * (1.0 - middle)) * (middle * (1.0 - middle));
        let sums = reach.iter_mut().flatten();
        for (whole, sum) in self.whole.iter_mut().flatten().zip(sums) {
            *whole += weight * std::mem::take(sum);
        }
        self.rounds.set_reach(&reach);
    }

    fn reweigh(&mut self, game: &Game) -> Result<(), LearnError> {
        let (newest, pool) = (reach_of(game, &self.newest(game)), &mut self.pool);
        pool.add_or_take(game, &self.whole)?;
        pool.add_or_take(game, &newest)?;
        let effort = (self.at.stage / 100).clamp(1, 12) as usize;
        self.at.crowded += u64::from(pool.reweigh(game, effort, self.at.most_profiles())?);
        self.whole.iter_mut().for_each(|sums| sums.fill(0.0));
        self.at.end_chunks(pool.gap(), pool.take_work(game));
        Ok(())
    }

    fn correct(&mut self, game: &Game) -> Result<(), LearnError> {
        /// Where the mixture has no regret, a trace of the newest strategy decides.
        const TRACE: f64 = 1e-32;
        let (mut profile, pool) = (self.newest(game), &mut self.pool);
        let all = pool.approach(game, self.at.most_profiles())?;
        for (player, numbers) in all.into_iter().enumerate() {
            let (table, mut regrets) = (game.player(player), Regrets::new(MinimizerKind::Rm, 0));
            let largest = numbers.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
            regrets.numbers = numbers;
            for infoset in table.infosets() {
                let newest = profile.at(game, player, infoset).iter().cycle();
                let cells = &mut regrets.numbers[table.cells_at(infoset)];
                for (regret, probability) in cells.iter_mut().zip(newest) {
                    *regret = *regret / largest + TRACE * probability;
                }
            }
            balance(game, player, &regrets, &mut profile);
        }
        pool.add(game, &reach_of(game, &profile));
        pool.control.check()?;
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
        pool.add(game, &reach_of(game, &plans));
        self.at.end_correction(pool.gap(), pool.take_work(game));
        Ok(())
    }

    fn newest(&self, game: &Game) -> Profile {
        let mut profile = Profile::uniform(game);
        self.rounds.write_profile(&mut profile);
        profile
    }
}

impl<T: Alternating> Learner for Precise<T> {
    fn recommend(&mut self, _: &Game, _: u64, profile: &mut Profile) {
        self.rounds.write_profile(profile);
    }

    /// Players who update in turn need other utilities than those of the round's profile.
    fn observe(&mut self, game: &Game, _: u64, _: &Profile, _: &Evaluator) {
        self.step(game).expect("nothing limits a plain learner");
    }

    fn chosen_play(&self, game: &Game) -> Option<Equilibrium> {
        Some(play_of(game, &self.pool.best))
    }

    fn save_state(&self) -> Option<Vec<Vec<f64>>> {
        let mut state = self.rounds.regrets();
        state.extend(self.rounds.reach().into_iter().chain(self.whole.clone()));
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
        let regrets = next_like(&self.rounds.regrets())?;
        self.rounds.set_regrets(game, &regrets);
        self.rounds.set_reach(&next_like(&self.whole)?);
        self.whole = next_like(&self.whole)?;
        let restored = state.next().and_then(|saved| self.at.restore(&saved));
        restored.ok_or(LearnError::State)?;
        self.pool.restore(game, state)
    }
}

/// `icfr-precise` with no evaluator of its rounds beside it, since its pool has the gaps.
struct Solving<'a, T> {
    game: &'a Game,
    precise: Precise<T>,
}

/// Goes on from `snapshot`, with `rounds` that have not played yet. The pool draws on the memory of `control`.
pub fn start<'a>(
    game: &'a Game,
    rounds: impl Alternating + 'a,
    snapshot: Snapshot,
    control: &Control,
) -> Result<Box<dyn Batch + 'a>, LearnError> {
    let mut precise = Precise::new(game, rounds, control);
    if snapshot.rounds > 0 {
        precise.restore_state(game, snapshot.state)?;
    }
    if precise.at.rounds != snapshot.rounds {
        return Err(LearnError::State);
    }
    Ok(Box::new(Solving { game, precise }))
}

impl<T: Alternating> Batch for Solving<'_, T> {
    fn step(&mut self) -> Result<(), LearnError> {
        self.precise.step(self.game)
    }

    fn next_profile(&mut self, _: usize, profile: &mut Profile) -> Result<f64, LearnError> {
        self.precise.rounds.write_profile(profile);
        Ok(1.0)
    }

    fn gaps(&mut self, _: usize) -> Result<Vec<Gaps>, LearnError> {
        Ok(self.precise.pool.gaps.clone())
    }

    fn chosen_play(&self) -> Option<Equilibrium> {
        self.precise.chosen_play(self.game)
    }

    /// Whether the gap is 0, or has long been no more than the evaluator's rounding.
    fn is_at_precision(&self) -> bool {
        let (game, Precise { at, pool, .. }) = (self.game, &self.precise);
        // The longer the gap has not halved, the more of it is put down to rounding.
        let stalls = (at.rounds / (2 * at.halved + 20_000)).min(64);
        let rounding = 4.0 * stalls as f64 * f64::EPSILON;
        let is_rounding =
            |(player, gaps): (_, &Gaps)| gaps.efce <= rounding * game.largest_payoff(player);
        pool.gaps.iter().enumerate().all(is_rounding)
    }

    fn snapshot(&mut self, _: usize) -> Option<Snapshot> {
        let mut snapshot = Snapshot::blank(self.game, self.precise.save_state()?);
        snapshot.rounds = self.precise.at.rounds;
        Some(snapshot)
    }
}
