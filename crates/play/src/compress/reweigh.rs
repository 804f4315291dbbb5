//! Gives a candidate's profiles the weights under which their regrets cancel best, and the players'
//! utilities come nearest to those that are to be kept.

use icfr_control::{Control, Halt};
use icfr_game::Game;
use icfr_gap::{Evaluator, Routes};
use icfr_mixture::Mixture;

use crate::Equilibrium;

const ROUNDS_OF_CUTS: usize = 12;
/// Limits on the weights that are solved for: their number, and the cells of their ledgers.
const MOST_WEIGHTS: usize = 256;
const MOST_CELLS: usize = 1 << 23;
/// Most bytes of those ledgers and the cuts.
const MOST_BYTES: u64 = 384 << 20;

/// Other weights for the profiles of `play`, unless there is no room to find them. Where there are too
/// many profiles, blocks of neighbours are reweighed as one. `utilities` has one for each player, or none.
pub(super) fn new_weights(
    game: &Game,
    routes: &Routes,
    play: &Equilibrium,
    utilities: &[f64],
    control: &Control,
) -> Result<Option<Vec<f64>>, Halt> {
    let cells = game.cells().max(1);
    let scratch = control.reserve(Mixture::<()>::scratch_bytes(game));
    // Ledgers of many sizes come and go, and the allocator does not get all of their pages back.
    let room = control.scratch(MOST_BYTES.min(control.spare() / 2));
    // Half of the room is left for cuts and the least squares.
    let fitting = room.bytes() as usize / (2 * 12 * (cells + MOST_WEIGHTS));
    let most = MOST_WEIGHTS.min(MOST_CELLS / cells).min(fitting);
    if scratch.is_err() || most.min(play.len()) < 2 {
        return Ok(None);
    }
    let mut mixture = Mixture::new(game, vec![1.0; game.players()]);
    mixture.most_bytes = room.bytes() as usize - 12 * most * most;
    let (block, mut evaluator, mut seen) = (play.len().div_ceil(most), None, 0);
    // For each player: by how much each block pays more than their utility, and by how much less.
    let mut constraints = vec![Vec::new(); 2 * utilities.len()];
    play.try_visit(game, |profile, weight| {
        let sums = evaluator.get_or_insert_with(|| Evaluator::new(game));
        sums.observe_with(game, Some(routes), profile, weight, control)?;
        seen += 1;
        let whole = evaluator.take_if(|_| seen % block == 0 || seen == play.len());
        if let Some(ledger) = whole.map(Evaluator::into_ledger) {
            mixture.push((), &ledger, ledger.weight);
            let players = ledger.players.iter().zip(utilities);
            for (rows, (sums, utility)) in constraints.chunks_mut(2).zip(players) {
                let excess = sums.utility / sums.scale / ledger.weight - utility;
                rows[0].push(excess);
                rows[1].push(-excess);
            }
        }
        Ok(())
    })?;
    let before = mixture.weights.clone();
    mixture.reweigh(game, ROUNDS_OF_CUTS, &constraints, control)?;
    let weights = play.weights().iter().enumerate().map(|(at, weight)| {
        let weight = weight / before[at / block] * mixture.weights[at / block];
        if weight.is_finite() { weight } else { 0.0 }
    });
    Ok(Some(weights.collect()).filter(|all: &Vec<_>| all.iter().any(|&it| it > 0.0)))
}
