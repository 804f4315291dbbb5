//! The sum over the leaves: from the players' reach vectors to their utility vectors.
//!
//! A leaf z adds its *stake* `p_c(z)·u(z)`, times the reach of the other players, to the player's last
//! sequence on the way to it. Stakes are counted in whole [`Units`] where the game has them. Against
//! pure plans the sums are then exact, and actions that are equally good tie exactly.

use icfr_control::{Control, Halt};
use icfr_game::Game;
use icfr_game::compact::Units;

/// How many leaves are worked on at once.
const BLOCK: usize = 512;
/// Adding this and taking it away rounds to a whole number, without a call.
const ROUNDER: f64 = (3u64 << 51) as f64;

/// How many units make one unit of payoff for `player`, and [`ROUNDER`]. Without whole units they are 1
/// and 0, which change no stake.
fn unit(game: &Game, player: usize) -> (f64, f64) {
    let units = Units::new(game, player);
    (units.whole_up_to).map_or((1.0, 0.0), |_| (units.scale, ROUNDER))
}

/// Writes the `utilities`, which mean nothing if `control` is halted.
///
/// A leaf's reach without one player is a product over the players before, times one over the players
/// after. Sharing those keeps the cost linear in the number of players. `products` is scratch for a block
/// of leaves: the product before the present player, and then that after each player, the last being 1.
pub(crate) fn sum_leaves(
    game: &Game,
    reach: &[Vec<f64>],
    utilities: &mut [Vec<f64>],
    products: &mut Vec<f64>,
    control: Option<&Control>,
) {
    let players = game.players();
    utilities.iter_mut().for_each(|sums| sums.fill(0.0));
    products.resize((players + 1) * BLOCK, 1.0);
    let _halted: Result<(), Halt> = game.try_leaf_blocks(BLOCK, |leaves| {
        let (before, after) = products.split_at_mut(BLOCK);
        for player in (1..players).rev() {
            let (from_here, later) = after[(player - 1) * BLOCK..].split_at_mut(BLOCK);
            let (sequences, reach) = (leaves.sequences(player), &reach[player]);
            for ((product, later), sequence) in from_here.iter_mut().zip(later).zip(sequences) {
                *product = *later * reach[sequence.index()];
            }
        }
        before[..leaves.chances().len()].fill(1.0);
        for (player, after) in after.chunks(BLOCK).enumerate() {
            let (reach, utilities) = (&reach[player][..], &mut utilities[player][..]);
            let (scale, rounder) = unit(game, player);
            let stakes = leaves.chances().iter().zip(leaves.payoffs(player));
            let stakes = stakes.map(|(chance, payoff)| chance * payoff * scale + rounder - rounder);
            let own = leaves.sequences(player).iter().zip(stakes);
            for ((sequence, stake), (before, after)) in own.zip(before.iter_mut().zip(after)) {
                utilities[sequence.index()] += *before * after * stake;
                if player + 1 < players {
                    *before *= reach[sequence.index()];
                }
            }
        }
        control.map_or(Ok(()), Control::check)
    });
    for (player, sums) in utilities.iter_mut().enumerate() {
        let (scale, _) = unit(game, player);
        sums.iter_mut().for_each(|sum| *sum /= scale);
    }
}
