//! Gives a candidate's profiles the weights under which their regrets cancel best, and the players'
//! utilities come nearest to those that are to be kept.

use icfr_game::Game;
use icfr_gap::{Blend, Ledger, Routes, SparseWalk};

use super::{Outcome, stream};
use crate::Equilibrium;

const ROUNDS_OF_CUTS: usize = 12;
/// Limits on the weights that are solved for: their number, and the cells of their ledgers.
const MOST_WEIGHTS: usize = 256;
const MOST_CELLS: usize = 1 << 23;

/// `play` with other weights, and without the profiles that get none. Where there are too many
/// profiles, blocks of neighbours are reweighed as one. `utilities` has one for each player, or none.
pub(super) fn reweighed(
    (game, routes): (&Game, &Routes),
    play: &Equilibrium,
    utilities: &[f64],
    watch: &dyn Fn() -> Outcome,
) -> Outcome<Option<Equilibrium>> {
    let cells = (0..game.players()).map(|player| game.player(player).cells());
    let cells = cells.sum::<usize>().max(1);
    let room = MOST_WEIGHTS.min(MOST_CELLS / cells);
    if room.min(play.len()) < 2 {
        return Ok(None);
    }
    let (block, mut blend) = (play.len().div_ceil(room), Blend::new(game));
    let (mut walk, mut ledger, mut seen) = (SparseWalk::default(), Ledger::new(game), 0);
    // For each player: by how much each block pays more than their utility, and by how much less.
    let mut constraints = vec![Vec::new(); 2 * utilities.len()];
    stream(game, play, &mut |profile, weight| {
        walk.observe((game, routes), profile, weight, &mut ledger);
        seen += 1;
        if seen % block == 0 || seen == play.len() {
            blend.push(&ledger, ledger.weight);
            let players = ledger.players.iter().zip(utilities);
            for (rows, (sums, utility)) in constraints.chunks_mut(2).zip(players) {
                let excess = sums.utility / sums.scale / ledger.weight - utility;
                rows[0].push(excess);
                rows[1].push(-excess);
            }
            ledger = Ledger::new(game);
        }
        watch()
    })?;
    let before = blend.weights.clone();
    blend.reweigh_within(game, ROUNDS_OF_CUTS, &constraints);
    let (mut reweighed, mut seen) = (Equilibrium::new(), 0);
    stream(game, play, &mut |profile, weight| {
        let weight = weight / before[seen / block] * blend.weights[seen / block];
        if weight > 0.0 && weight.is_finite() {
            reweighed.push(game, profile, weight);
        }
        seen += 1;
        Ok(())
    })?;
    Ok((!reweighed.is_empty()).then_some(reweighed))
}
