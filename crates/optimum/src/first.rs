//! A first equilibrium, by learning. It takes no notice of the goal, but suits a game of any size.

use icfr_game::Profile;
use icfr_kernels::{Engine, Vectors};
use icfr_learn::Algorithm;
use icfr_play::Equilibrium;

use crate::ends::Ends;
use crate::watch::{Halt, Watch};

/// Offers ever more exact equilibria, for as long as that may help.
pub(crate) fn learn(ends: &Ends<'_>, memory: u64, watch: &Watch) -> Result<(), Halt> {
    let game = ends.game;
    let algorithm: Algorithm = "icfr-mixed".parse().expect("a built-in algorithm");
    let mut batch = Engine::new(game, algorithm, Vectors::widest()).start(&[0]);
    let (mut profile, mut play) = (Profile::uniform(game), Equilibrium::new());
    let sequences = (0..game.players()).map(|player| game.player(player).sequences().len());
    for round in 1..=memory.max(1 << 26) / (48 * sequences.sum::<usize>() as u64) {
        watch.check()?;
        let weight = batch
            .next_profile(0, &mut profile)
            .map_err(|_| Halt::Unstable)?;
        play.push(game, &profile, weight);
        batch.step().map_err(|_| Halt::Unstable)?;
        if round >= 16 && round.is_power_of_two() {
            ends.offer(play.clone(), watch)?;
            if ends
                .best()
                .is_some_and(|best| best.gap <= ends.targets.admissible)
            {
                break;
            }
        }
    }
    Ok(())
}
