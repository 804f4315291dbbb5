//! `icfr-mixed` with players who update in turn, each against the others' newest strategies. That is
//! much faster than moving at once, but has no guarantee (Burch, Moravčík and Schmid, JAIR 2019).

use icfr_game::{Game, Profile};
use icfr_gap::Evaluator;

use super::pool::Reach;
use crate::agent::{Agent, Seat, Tuning};
use crate::algorithms::icfr_mixed::IcfrMixed;
use crate::minimizer::MinimizerKind;
use crate::regrets::Regrets;
use icfr_game::compact::Units;

/// Rounds in turn with predictive regret matching⁺. A kernel may stand in for [`PlainTurns`].
pub trait Turns {
    /// Gives each player a turn, and adds their new reach to the sum.
    ///
    /// At an infoset where some action gains more than the player's entry in `largest_gains`, in their
    /// units, the round counts for as much less. One huge penalty would else outweigh all later rounds.
    fn play_round(&mut self, game: &Game, largest_gains: &[f64]);

    /// The sum of the reach vectors. What it holds at an infoset with one action has no meaning.
    fn reach(&self) -> Reach;

    /// Replaces that sum.
    fn set_reach(&mut self, reach: &Reach);

    /// Writes the newest strategies.
    fn write_profile(&self, profile: &mut Profile);

    /// By player: for each row, its regrets and then its last gains.
    fn regrets(&self) -> Vec<Vec<f64>>;

    /// Replaces the regrets, and the strategies with theirs.
    fn set_regrets(&mut self, game: &Game, regrets: &[Vec<f64>]);
}

/// Writes the strategy of `player` that balances `regrets`.
pub(super) fn balance(
    game: &Game,
    player: usize,
    regrets: &Regrets,
    profile: &mut Profile,
) -> IcfrMixed {
    let mut agent = IcfrMixed::new(game.player(player), Tuning::PREDICTIVE);
    agent.recommend(&seat(game, player), regrets, profile.strategy_mut(player));
    agent
}

fn seat(game: &Game, player: usize) -> Seat<'_> {
    Seat {
        table: game.player(player),
        player,
        seed: 0,
        round: 0,
        units: Units::new(game, player),
        weight: 1.0,
        largest_gain: f64::MAX,
    }
}

/// The rounds as written.
pub struct PlainTurns {
    regrets: Vec<Regrets>,
    profile: Profile,
    reach: Reach,
}

impl PlainTurns {
    /// Players with no regrets yet.
    pub fn new(game: &Game) -> Self {
        let tables = || (0..game.players()).map(|player| game.player(player));
        Self {
            regrets: tables()
                .map(|it| Regrets::new(MinimizerKind::PredictiveRmPlus, it.cells()))
                .collect(),
            profile: Profile::uniform(game),
            reach: tables().map(|it| vec![0.0; it.sequences().len()]).collect(),
        }
    }
}

impl Turns for PlainTurns {
    fn play_round(&mut self, game: &Game, largest_gains: &[f64]) {
        let (mut feedback, mut reach) = (Evaluator::new(game).keeping_sizes(), Vec::new());
        let mut values = Vec::new();
        for (player, regrets) in self.regrets.iter_mut().enumerate() {
            feedback.observe(game, &self.profile, 1.0);
            let mut agent = balance(game, player, regrets, &mut self.profile);
            let seat = Seat {
                largest_gain: largest_gains[player],
                ..seat(game, player)
            };
            seat.count(&feedback, &feedback.sizes(game), &mut values);
            agent.observe(&seat, regrets, self.profile.strategy(player), &mut values);
            balance(game, player, regrets, &mut self.profile);
            self.profile.write_reach(game, player, &mut reach);
            self.reach[player]
                .iter_mut()
                .zip(&reach)
                .for_each(|(sum, reach)| *sum += reach);
        }
    }

    fn reach(&self) -> Reach {
        self.reach.clone()
    }

    fn set_reach(&mut self, reach: &Reach) {
        self.reach.clone_from(reach);
    }

    fn write_profile(&self, profile: &mut Profile) {
        profile.clone_from(&self.profile);
    }

    fn regrets(&self) -> Vec<Vec<f64>> {
        self.regrets.iter().map(|it| it.numbers.clone()).collect()
    }

    fn set_regrets(&mut self, game: &Game, regrets: &[Vec<f64>]) {
        for (player, (own, saved)) in self.regrets.iter_mut().zip(regrets).enumerate() {
            own.numbers.copy_from_slice(saved);
            balance(game, player, own, &mut self.profile);
        }
    }
}
