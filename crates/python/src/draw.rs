//! Draws recommendations from a learned equilibrium.

use std::path::PathBuf;

use icfr::{Algorithm, Limits, Profile, Run, SequenceId};
use icfr_play::Mediator;
use pyo3::prelude::*;

use crate::error::{self, invalid};
use crate::game::Game;
use crate::wait::on_thread;

/// For each player, the infosets that their plan does not rule out, each with its action.
pub type Plans = Vec<Vec<(usize, usize)>>;

pub fn plans(game: &icfr::Game, pure: &Profile) -> Plans {
    let plan = |player| {
        let (table, mut reach) = (game.player(player), Vec::new());
        pure.write_reach(game, player, &mut reach);
        let is_played = |sequence: &SequenceId| reach[sequence.index()] > 0.0;
        let moves = table.sequences().filter(is_played);
        moves
            .filter_map(|sequence| table.action_of(sequence))
            .map(|(infoset, action)| (infoset.index(), action))
            .collect()
    };
    (0..game.players()).map(plan).collect()
}

/// One draw for each of `keys`, from a play file.
#[pyfunction]
pub fn draw_from_file(
    py: Python<'_>,
    game: &Game,
    path: PathBuf,
    keys: Vec<u64>,
) -> PyResult<Vec<Plans>> {
    let game = game.0.game.clone();
    on_thread(py, move |caller| {
        let mediator = Mediator::open(&game, &path, Limits::default()).map_err(error::play)?;
        let wanted = keys
            .into_iter()
            .take_while(|_| caller.waits().is_continue());
        Ok(wanted
            .map(|key| plans(&game, &mediator.draw(&game, key)))
            .collect())
    })
}

/// Each player's three gaps and utility so far, in the order of a row of results.
pub fn figures(run: &mut Run) -> PyResult<Vec<f64>> {
    let players = run.gaps().map_err(invalid)?.into_iter();
    Ok(players
        .flat_map(|it| [it.efce, it.efcce, it.nfcce, it.utility])
        .collect())
}

/// One draw for each round, counted from 1, and key. The run of `seed` is played again, once, and its
/// [`figures`] after all its `rounds` come with the draws.
#[pyfunction]
pub fn draw_from_rounds(
    py: Python<'_>,
    game: &Game,
    algorithm: &str,
    seed_and_rounds: (u64, u64),
    draws: Vec<(u64, u64)>,
) -> PyResult<(Vec<Plans>, Vec<f64>)> {
    let (game, algorithm) = (
        game.0.game.clone(),
        algorithm.parse::<Algorithm>().map_err(invalid)?,
    );
    on_thread(py, move |caller| {
        let (seed, rounds) = seed_and_rounds;
        let mut run = Run::new(&game, algorithm, seed);
        let mut order: Vec<_> = draws.into_iter().zip(0..).collect();
        order.sort_unstable();
        let mut drawn = vec![Plans::new(); order.len()];
        for together in order.chunk_by(|a, b| a.0.0 == b.0.0) {
            while run.rounds() + 1 < together[0].0.0 && caller.waits().is_continue() {
                run.step().map_err(invalid)?;
            }
            if caller.waits().is_break() {
                break;
            }
            let (profile, _) = run.step_and_show().map_err(invalid)?;
            for &((_, key), place) in together {
                drawn[place] = plans(&game, &icfr_play::draw_from(&game, profile, key));
            }
        }
        while run.rounds() < rounds && caller.waits().is_continue() {
            run.step().map_err(invalid)?;
        }
        Ok((drawn, figures(&mut run)?))
    })
}

/// Round t of `algorithm` has weight t to this power, unless its play is not that of its rounds.
#[pyfunction]
pub fn weight_power(algorithm: &str) -> Option<u8> {
    let algorithm = algorithm.parse::<Algorithm>().ok()?;
    (!algorithm.runs_to_target()).then(|| algorithm.weight_power())
}

#[pyfunction]
pub fn is_built_in(algorithm: &str) -> bool {
    algorithm.parse::<Algorithm>().is_ok()
}
