//! The size of a game's payoffs, and the figures that are in proportion to it.

use icfr_game::Game;

/// A play is an approximate equilibrium up to this gap, in a game whose payoffs span 1 to 100.
const ADMISSIBLE_GAP: f64 = 1e-4;
/// The tolerance, unless one is given, for an objective that spans 1 to 10,000.
const TOLERANCE: f64 = 1e-6;
/// Payoffs that span more than so many times their median size are taken to include a penalty.
const WIDEST_SPAN: f64 = 100.0;

/// The least and the most that `player` is paid.
pub(crate) fn payoff_range(game: &Game, player: usize) -> (f64, f64) {
    let payoffs = game.tree().payoffs(player).items().iter();
    payoffs.fold((f64::MAX, f64::MIN), |(low, high), &it| {
        (low.min(it), high.max(it))
    })
}

/// `figure`, which suits a `span` from 1 to `widest`, in proportion for any other.
fn scaled(figure: f64, span: f64, widest: f64) -> f64 {
    figure * span.clamp(0.0, 1.0).max(span / widest)
}

/// How large and how far apart the payoffs are, for the player for whom that is most.
#[derive(Clone, Copy)]
pub(crate) struct Scale {
    pub size: f64,
    pub span: f64,
}

impl Scale {
    fn over(game: &Game, of_player: impl Fn(usize) -> [f64; 2]) -> Self {
        let players = (0..game.players()).map(of_player);
        let [size, span] = players.fold([0.0; 2], |most, it| {
            [it[0].max(most[0]), it[1].max(most[1])]
        });
        Self { size, span }
    }

    pub fn with_penalties(game: &Game) -> Self {
        Self::over(game, |player| {
            let (low, high) = payoff_range(game, player);
            [high.max(-low), high - low]
        })
    }

    pub fn without_penalties(game: &Game) -> Self {
        Self::over(game, |player| {
            let (low, high) = payoff_range(game, player);
            let median = game.payoff_sizes(player).median;
            [median, (high - low).min(WIDEST_SPAN * median)]
        })
    }

    /// The evaluator's own rounding must not keep a search from ending.
    pub fn noise(self) -> f64 {
        1e-13 * self.size
    }

    /// The gap up to which a play is an approximate equilibrium.
    pub fn admissible_gap(self) -> f64 {
        scaled(ADMISSIBLE_GAP, self.span, 1e2).max(self.noise())
    }

    /// The default tolerance, for weights up to this size.
    pub fn tolerance(self, weight: f64) -> f64 {
        scaled(TOLERANCE, weight * self.span, 1e4).max(weight * self.noise())
    }
}
