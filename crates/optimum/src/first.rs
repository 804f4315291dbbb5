//! A first equilibrium, by learning. It takes no notice of the goal, but suits a game of any size.

use icfr_kernels::Run;
use icfr_learn::Algorithm;

use crate::ends::{Ends, Standing};
use crate::watch::{Halt, Watch};

/// The gaps are looked at after every so many rounds.
const ROUNDS_A_LOOK: usize = 8;

/// Offers ever more exact equilibria, for as long as that may help.
pub(crate) fn learn(ends: &Ends<'_>, watch: &Watch) -> Result<(), Halt> {
    let algorithm: Algorithm = "icfr-precise".parse().expect("a built-in algorithm");
    let mut run = Run::new(ends.game, algorithm, 0);
    let mut offered = f64::INFINITY;
    loop {
        for _ in 0..ROUNDS_A_LOOK {
            watch.check()?;
            run.step().map_err(|_| Halt::Unstable)?;
        }
        let gaps = run.gaps().map_err(|_| Halt::Unstable)?;
        let own = Standing::of(&gaps, ends.concept, ends.goal);
        let last = own.gap <= ends.targets.gap;
        let crossed = own.gap <= ends.targets.admissible && offered > ends.targets.admissible;
        if (last || crossed || own.gap < offered / 2.0)
            && let Some(play) = run.chosen_play()
        {
            offered = ends.offer(play, watch)?.gap;
        }
        if last || ends.has_no_use_for(own) {
            return Ok(());
        }
    }
}
