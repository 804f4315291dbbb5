//! The size of a game's payoffs, and the figures that are in proportion to it.

use icfr_game::Game;

/// A play is an approximate equilibrium up to this gap, in a game whose payoffs span 1 to 100.
const ADMISSIBLE_GAP: f64 = 1e-4;
/// The tolerance, unless one is given, for an objective that spans 1 to 10,000.
const TOLERANCE: f64 = 1e-6;
/// Payoffs that span more than so many times their median size are taken to include a penalty.
const WIDEST_SPAN: f64 = 100.0;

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
    pub fn with_penalties(game: &Game) -> Self {
        Self::over(game, |player| game.largest_payoff(player))
    }

    pub fn without_penalties(game: &Game) -> Self {
        Self::over(game, |player| game.payoff_sizes(player).median)
    }

    fn over(game: &Game, size_of: impl Fn(usize) -> f64) -> Self {
        let (mut size, mut span) = (0.0, 0.0);
        for player in 0..game.players() {
            let ((low, high), own) = (game.payoff_range(player), size_of(player));
            size = own.max(size);
            span = (high - low).min(WIDEST_SPAN * own).max(span);
        }
        Self { size, span }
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
