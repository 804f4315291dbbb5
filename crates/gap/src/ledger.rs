//! The sums from which every gap follows.

use icfr_game::Game;

use crate::best_response::Responses;
use crate::{Concept, Deviation, Trigger};

/// One player's gaps and utility under a distribution over profiles. Gaps are at least 0.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Gaps {
    /// δ: the most that the player gains by deviating on one recommendation (I, a).
    pub efce: f64,
    /// The most that the player gains by deviating on reaching one infoset, before its recommendation.
    pub efcce: f64,
    /// The most that the player gains by ignoring the mediator from the start.
    pub nfcce: f64,
    /// The player's expected payoff when everyone obeys.
    pub utility: f64,
}

impl Gaps {
    /// The gaps are infinite and not NaN, because `f64::max` passes over NaN.
    pub(crate) const UNKNOWN: Self = Self {
        efce: f64::INFINITY,
        efcce: f64::INFINITY,
        nfcce: f64::INFINITY,
        utility: f64::NAN,
    };

    /// The largest gap of `concept` among `players`.
    pub fn largest(players: &[Self], concept: Concept) -> f64 {
        players.iter().map(|it| it.of(concept)).fold(0.0, f64::max)
    }

    /// Gaps with these values.
    pub fn new(efce: f64, efcce: f64, nfcce: f64, utility: f64) -> Self {
        Self {
            efce,
            efcce,
            nfcce,
            utility,
        }
    }

    /// The gap of `concept`.
    pub fn of(&self, concept: Concept) -> f64 {
        match concept {
            Concept::Efce => self.efce,
            Concept::Efcce => self.efcce,
            Concept::Nfcce => self.nfcce,
        }
    }
}

/// One player's part of a [`Ledger`].
#[derive(Clone, Debug, PartialEq)]
pub struct PlayerSums {
    /// Laid out by [`icfr_game::PlayerTable::cells_at`]. At infoset I, the row of trigger σ and the
    /// column of action b hold the weighted sum of x[σ]·(û(b) − û(obey)): the paper's laminar
    /// subtree regret R̂(σ, I, b). To obey is to take σ's action if σ ends at I, and otherwise to
    /// follow the profile.
    pub cells: Vec<f64>,
    /// The weighted sum of the player's payoffs.
    pub utility: f64,
    /// How many units of `cells` and `utility` make one unit of payoff.
    pub scale: f64,
}

impl PlayerSums {
    /// Whether no sum, and no sum of sums, has left the range of `f64`.
    fn is_finite(&self) -> bool {
        const LARGEST: f64 = 1e290;
        // Without an early exit the loop is vectorised.
        let within = |all, sum: &f64| all & (sum.abs() < LARGEST);
        self.cells.iter().fold(self.utility.is_finite(), within)
    }
}

/// All that the evaluator remembers of the profiles it has seen.
///
/// [`crate::Evaluator`] fills one from profiles alone. A learner that already has each round's
/// utilities at hand may fill its own.
#[derive(Clone, Debug, PartialEq)]
pub struct Ledger {
    /// The sums of each player.
    pub players: Vec<PlayerSums>,
    /// The total weight of the profiles.
    pub weight: f64,
}

impl Ledger {
    /// The ledger of no profiles.
    pub fn new(game: &Game) -> Self {
        let empty = |player| PlayerSums {
            cells: vec![0.0; game.player(player).cells()],
            utility: 0.0,
            scale: 1.0,
        };
        Self {
            players: (0..game.players()).map(empty).collect(),
            weight: 0.0,
        }
    }

    /// The gaps and utility of each player; all 0 before the first profile.
    pub fn gaps(&self, game: &Game) -> Vec<Gaps> {
        let of_player = |(player, sums): (usize, &PlayerSums)| {
            if !(self.weight.is_finite() && sums.is_finite()) {
                return Gaps::UNKNOWN;
            }
            let responses = Responses::new(game.player(player), &sums.cells);
            let gap =
                |concept| self.mean(sums, responses.best(concept).map_or(0.0, |best| best.gain));
            Gaps {
                efce: gap(Concept::Efce),
                efcce: gap(Concept::Efcce),
                nfcce: gap(Concept::Nfcce),
                utility: self.mean(sums, sums.utility),
            }
        };
        self.players.iter().enumerate().map(of_player).collect()
    }

    /// The deviation that attains `player`'s gap of `concept`, if it gains anything.
    pub fn best_deviation(
        &self,
        game: &Game,
        player: usize,
        concept: Concept,
    ) -> Option<Deviation> {
        let (table, sums) = (game.player(player), &self.players[player]);
        let best = Responses::new(table, &sums.cells).best(concept)?;
        Some(Deviation::trace(
            table,
            &sums.cells,
            best,
            self.mean(sums, best.gain),
        ))
    }

    /// Each trigger of `concept` for `player`, with the most that it gains.
    pub fn gains(&self, game: &Game, player: usize, concept: Concept) -> Vec<(Trigger, f64)> {
        let (table, sums) = (game.player(player), &self.players[player]);
        let responses = Responses::new(table, &sums.cells);
        let gain = |trigger| (trigger, self.mean(sums, responses.gain(trigger)));
        Trigger::all(concept, table).into_iter().map(gain).collect()
    }

    fn mean(&self, sums: &PlayerSums, total: f64) -> f64 {
        if self.weight > 0.0 {
            // Adding zero turns -0 into 0.
            total / sums.scale / self.weight + 0.0
        } else {
            0.0
        }
    }
}
