//! What the evaluator asks of a profile and its weight. Without it, zeros and NaN would have no
//! regret, and read as a perfect equilibrium.

use std::borrow::Cow;

use icfr_game::{Game, InfosetId, Profile};

/// How far an infoset's probabilities may sum from 1: enough for those computed in `f32`.
const TOLERANCE: f64 = 1e-5;
/// Probabilities whose sum is this close to 1 are kept as they are, so that they round-trip.
const EXACT: f64 = 1e-12;
/// The least total weight, so that weighted sums keep their precision.
pub const SMALLEST_TOTAL: f64 = 1e-100;

/// What probabilities that have this `sum` are divided by, unless they already sum to 1.
pub fn divisor(sum: f64) -> Option<f64> {
    ((sum - 1.0).abs() > EXACT).then_some(sum)
}

/// The same for the probabilities at an infoset of a profile. Those that are too far from a sum of 1
/// stay as they are, for the evaluator to refuse.
pub fn divisor_of(mix: &[f64]) -> Option<f64> {
    divisor(mix.iter().sum()).filter(|sum| (sum - 1.0).abs() <= TOLERANCE)
}

/// `profile`, with each infoset's probabilities divided by [`divisor_of`] them.
pub fn normalised<'a>(game: &Game, profile: &'a Profile) -> Cow<'a, Profile> {
    let mut scaled = Cow::Borrowed(profile);
    for player in 0..game.players() {
        for infoset in game.player(player).infosets() {
            if let Some(sum) = divisor_of(profile.at(game, player, infoset)) {
                let mix = scaled.to_mut().at_mut(game, player, infoset);
                mix.iter_mut().for_each(|probability| *probability /= sum);
            }
        }
    }
    scaled
}

/// A profile that is no strategy profile of the game, or a weight that is no weight.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("round {round}: {cause}")]
#[non_exhaustive]
pub struct InvalidPlay {
    /// Which profile, from 1.
    pub round: u64,
    /// The player whose strategy is at fault, from 0.
    pub player: Option<usize>,
    /// Where in that strategy.
    pub infoset: Option<InfosetId>,
    cause: String,
}

impl InvalidPlay {
    /// Checks the profile of `round`, and gives it [`normalised`]. Where a player's own choices rule an
    /// infoset out, its probabilities change no gap, and only have to lie from 0 to 1.
    #[doc(hidden)]
    pub fn check<'a>(
        game: &Game,
        round: u64,
        profile: &'a Profile,
        weight: f64,
    ) -> Result<Cow<'a, Profile>, Self> {
        let fault = |player, infoset, cause| Self {
            round,
            player,
            infoset,
            cause,
        };
        if !(weight.is_finite() && weight >= 0.0) {
            let cause = format!("the weight is {weight}; it must be finite and not negative");
            return Err(fault(None, None, cause));
        }
        if !profile.fits(game) {
            let cause = "the profile was made for another game".to_owned();
            return Err(fault(None, None, cause));
        }
        let mut sums_to_one = true;
        for player in 0..game.players() {
            let table = game.player(player);
            let is_reached = |infoset| {
                let earlier = |&at: &InfosetId| Some(table.action_of(table.parent(at))?.0);
                std::iter::successors(Some(infoset), earlier)
                    .map(|at| table.parent(at).index())
                    .all(|sequence| sequence == 0 || profile.strategy(player)[sequence] > 0.0)
            };
            for infoset in table.infosets() {
                let mix = profile.at(game, player, infoset);
                let sum: f64 = mix.iter().sum();
                sums_to_one &= divisor(sum).is_none();
                let is_outside = |p: &f64| !(0.0..=1.0 + TOLERANCE).contains(p);
                let problem = match mix.iter().position(is_outside) {
                    Some(action) => format!(
                        "{} has the probability {}, which is not from 0 to 1",
                        game.name_action(player, infoset, action),
                        mix[action]
                    ),
                    None if (sum - 1.0).abs() > TOLERANCE && is_reached(infoset) => {
                        format!("the probabilities sum to {sum}, not 1")
                    }
                    None => continue,
                };
                let place = game.name_infoset(player, infoset);
                let cause = format!("at player {}'s {place}, {problem}", player + 1);
                return Err(fault(Some(player), Some(infoset), cause));
            }
        }
        Ok(if sums_to_one {
            Cow::Borrowed(profile)
        } else {
            normalised(game, profile)
        })
    }

    /// The rounds up to `round` have no average that can be evaluated.
    pub(crate) fn total(round: u64, weight: f64) -> Self {
        Self {
            round,
            player: None,
            infoset: None,
            cause: format!(
                "the weights so far total {weight:e}, which is too small or too large to take an \
                 average with; scale them to lie near 1"
            ),
        }
    }
}
