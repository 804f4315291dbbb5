//! `icfr-mixed` with players who update in turn, each against the others' newest strategies. That is
//! much faster than moving at once, but has no guarantee (Burch, Moravčík and Schmid, JAIR 2019).

use icfr_game::{Game, Profile};
use icfr_gap::Evaluator;
use icfr_mixture::Reach;

use crate::agent::Agent;
use crate::algorithms::icfr_mixed::IcfrMixed;
use crate::feedback::Utilities;
use crate::minimizer::MinimizerKind;
use crate::regrets::Regrets;
use crate::spec::Tuning;

/// Rounds of alternating updates with predictive regret matching⁺, as written here or in a kernel.
pub trait Alternating {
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
    to: &mut Profile,
) -> IcfrMixed {
    let mut agent = IcfrMixed::new(game.player(player), Tuning::PREDICTIVE);
    agent.recommend(game.player(player), regrets, to.strategy_mut(player));
    agent
}

/// The rounds as written.
pub(super) struct Plain {
    regrets: Vec<Regrets>,
    profile: Profile,
    reach: Reach,
}

impl Plain {
    /// Players with no regrets yet.
    pub fn new(game: &Game) -> Self {
        let tables = || game.tables().iter();
        let kind = MinimizerKind::PredictiveRmPlus;
        Self {
            regrets: tables().map(|it| Regrets::new(kind, it.cells())).collect(),
            profile: Profile::uniform(game),
            reach: tables().map(|it| vec![0.0; it.sequences().len()]).collect(),
        }
    }
}

impl Alternating for Plain {
    fn play_round(&mut self, game: &Game, largest_gains: &[f64]) {
        let (mut evaluator, mut utilities) = (Evaluator::new(game), Utilities::default());
        let (profile, mut reach) = (&mut self.profile, Vec::new());
        for (player, regrets) in self.regrets.iter_mut().enumerate() {
            // Only a damaged state gives no profile, and the caller's evaluator refuses that too.
            let Ok(()) = utilities.observe(game, profile, 1.0, &mut evaluator) else {
                return;
            };
            let mut agent = balance(game, player, regrets, profile);
            let mut feedback = utilities.take(game, player, profile);
            feedback.largest_gain = largest_gains[player];
            agent.observe(game.player(player), regrets, feedback);
            balance(game, player, regrets, profile);
            profile.write_reach(game, player, &mut reach);
            (self.reach[player].iter_mut().zip(&reach)).for_each(|(sum, it)| *sum += it);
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
