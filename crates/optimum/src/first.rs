//! A first equilibrium. It takes no notice of the goal, but suits a game of any size.

use icfr_gap::{Concept, Evaluator};
use icfr_kernels::Run;
use icfr_learn::Algorithm;
use icfr_play::Equilibrium;

use crate::choices::first_profile;
use crate::ends::Ends;
use crate::targets::Standing;
use crate::watch::{Halt, Watch};

/// The gaps are looked at after every so many rounds.
const ROUNDS_A_LOOK: usize = 8;
/// Learning has stalled once its small gap has not halved in so many times the rounds that it took.
const PATIENCE: usize = 8;
/// Best responses take at most so many steps, and visit at most so many leaves and regrets in all.
const RESPONSES: [usize; 2] = [1_000, 50_000_000];

/// Offers a pure Nash equilibrium, if best responses in turn come to one. Where they unravel, as in the
/// traveller's dilemma, learning nears the only equilibrium far too slowly.
pub(crate) fn respond(ends: &Ends<'_>, watch: &Watch) -> Result<(), Halt> {
    let (game, mut profile) = (ends.game, first_profile(ends.game));
    let cells: usize = (0..game.players()).map(|it| game.player(it).cells()).sum();
    let work = cells + game.players() * game.leaves().len();
    for step in 0..RESPONSES[0].min(RESPONSES[1] / work) {
        watch.check()?;
        let mut evaluator = Evaluator::new(game);
        evaluator.observe(game, &profile, 1.0);
        let mut in_turn = (step..step + game.players()).map(|it| it % game.players());
        let Some((player, deviation)) = in_turn.find_map(|player| {
            let best = (evaluator.ledger()).best_deviation(game, player, Concept::Nfcce)?;
            (best.gain > ends.targets.rounding).then_some((player, best))
        }) else {
            let mut play = Equilibrium::new();
            play.push(game, &profile, 1.0);
            return ends.offer(play, watch).map(drop);
        };
        for (infoset, action) in deviation.plan {
            profile.set_action(game, player, infoset, action);
        }
    }
    Ok(())
}

/// Offers ever more exact equilibria, for as long as that may help.
pub(crate) fn learn(ends: &Ends<'_>, watch: &Watch) -> Result<(), Halt> {
    let algorithm: Algorithm = "icfr-precise".parse().expect("a built-in algorithm");
    let (mut run, targets) = (Run::new(ends.game, algorithm, 0), ends.targets);
    let (mut offered, mut offered_at) = (f64::INFINITY, 0);
    for look in 1.. {
        for _ in 0..ROUNDS_A_LOOK {
            watch.check()?;
            run.step().map_err(|_| Halt::Unstable)?;
        }
        let gaps = run.gaps().map_err(|_| Halt::Unstable)?;
        let mut own = Standing::of(&gaps, ends.concept, ends.goal);
        let crossed = |level: f64| own.gap <= level && offered > level;
        if (crossed(targets.accepted) || crossed(targets.admissible) || own.gap < offered / 2.0)
            && let Some(play) = run.chosen_play()
        {
            (offered, offered_at) = (own.gap, look);
            own = ends.offer(play, watch)?;
        }
        let stalled = own.gap <= targets.precise && look > PATIENCE * offered_at.max(PATIENCE);
        if targets.accepts(own, f64::INFINITY) || stalled || ends.has_no_use_for(own) {
            break;
        }
    }
    Ok(())
}
