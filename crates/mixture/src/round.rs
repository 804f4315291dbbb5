//! Drops digits, and with them negligible actions and all that follows those.

use icfr_game::{Game, Profile};

/// Writes `profile` to `rounded`, with every probability a multiple of 1/`grid`.
pub fn round(game: &Game, profile: &Profile, grid: f64, rounded: &mut Profile) {
    for player in 0..game.players() {
        for infoset in game.player(player).infosets() {
            let mix = profile.at(game, player, infoset);
            apportion(mix, grid, rounded.at_mut(game, player, infoset));
        }
    }
}

/// Writes multiples of 1/`grid` in proportion to `shares`. Rounding the running total keeps their sum at 1.
pub(crate) fn apportion(shares: &[f64], grid: f64, rounded: &mut [f64]) {
    let (total, mut sum, mut given) = (shares.iter().sum::<f64>(), 0.0, 0.0);
    for (share, rounded) in shares.iter().zip(rounded) {
        sum += share;
        let due = (sum / total * grid).round();
        (*rounded, given) = ((due - given) / grid, due);
    }
}

#[test]
fn rounded_probabilities_sum_to_1_and_keep_their_zeros() {
    let mut rounded = [0.0; 5];
    apportion(&[0.3333, 0.0, 0.3333, 0.3333, 0.0001], 100.0, &mut rounded);
    assert_eq!(rounded, [0.33, 0.0, 0.34, 0.33, 0.0]);
}
