//! Whether two measurements of one play differ by more than rounding.

use std::sync::LazyLock;

use icfr_game::Game;
use icfr_gap::{Gaps, PerConcept};

/// A figure of one player on which two measurements disagree.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs, reason = "each is named for what it holds")]
pub struct Disagreement {
    pub player: usize,
    /// Such as "EFCE gap" or "utility".
    pub what: &'static str,
    pub recorded: f64,
    pub found: f64,
}

/// The first figure that is not as `recorded`, for a play of so many `profiles` with this total `weight`.
pub fn disagreement(
    game: &Game,
    recorded: &[Gaps],
    found: &[Gaps],
    (profiles, weight): (u64, f64),
) -> Option<Disagreement> {
    static NAMES: LazyLock<PerConcept<String>> =
        LazyLock::new(|| PerConcept::new(|concept| format!("{concept} gap")));
    let tolerance = tolerance(game, profiles as f64, weight);
    let of_player = |(player, (recorded, found)): (usize, (&Gaps, &Gaps))| {
        let gaps = (NAMES.iter()).map(|(it, name)| (name.as_str(), recorded.of(it), found.of(it)));
        let mut figures = gaps.chain([("utility", recorded.utility, found.utility)]);
        let (what, recorded, found) =
            figures.find(|(_, a, b)| !(0.0..=tolerance).contains(&(a - b).abs()))?;
        Some(Disagreement {
            player,
            what,
            recorded,
            found,
        })
    };
    recorded.iter().zip(found).enumerate().find_map(of_player)
}

/// About how far floating point rounds the largest payoff.
pub(crate) fn rounding(game: &Game) -> f64 {
    let payoffs = (0..game.players()).map(|player| game.largest_payoff(player));
    f64::EPSILON * payoffs.fold(0.0, f64::max)
}

/// Two ways of summing may round apart at each profile and each leaf, though few leaves share a sum.
///
/// A product below 2·10⁻³⁰⁸ is rounded to a multiple of the smallest number, however small it is, so
/// these errors do not shrink with the payoffs. A gap holds a few from each leaf, and one from each cell
/// and profile, which is divided by the total weight.
fn tolerance(game: &Game, profiles: f64, weight: f64) -> f64 {
    const SMALLEST: f64 = f64::MIN_POSITIVE * f64::EPSILON;
    let leaves = game.leaves().len();
    let products = (4 * (leaves + game.cells())) as f64 * (profiles / weight).max(1.0);
    rounding(game) * (256.0 + 4.0 * profiles + (leaves / 16) as f64) + products * SMALLEST
}
