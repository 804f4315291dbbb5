//! Drops digits, and with them negligible actions and all that follows those.

use icfr_game::{Game, Profile};

use super::{Outcome, Stream, Visit};

/// Visits `play` with probabilities of `places` decimal places, and weights of two digits more.
pub(super) fn rounded(game: &Game, play: Stream, places: i32, visit: Visit) -> Outcome {
    let (units, mut rounded) = (10_u64.pow(places as u32) as f64, Profile::uniform(game));
    play(&mut |profile, weight| {
        for player in 0..game.players() {
            for infoset in game.player(player).infosets() {
                let mix = profile.at(game, player, infoset);
                apportion(mix, units, rounded.at_mut(game, player, infoset));
            }
        }
        let short = format!("{weight:.*e}", places as usize + 1).parse();
        visit(&rounded, short.unwrap_or(weight))
    })
}

/// Shares out whole `units`, by rounding the running total, so that none is lost.
fn apportion(mix: &[f64], units: f64, rounded: &mut [f64]) {
    let (total, mut sum, mut given) = (mix.iter().sum::<f64>(), 0.0, 0.0);
    for (probability, rounded) in mix.iter().zip(rounded) {
        sum += probability;
        let due = (sum / total * units).round();
        (*rounded, given) = ((due - given) / units, due);
    }
}

#[test]
fn rounded_probabilities_sum_to_1_and_keep_their_zeros() {
    let mut rounded = [0.0; 5];
    apportion(&[0.3333, 0.0, 0.3333, 0.3333, 0.0001], 100.0, &mut rounded);
    assert_eq!(rounded, [0.33, 0.0, 0.34, 0.33, 0.0]);
}
