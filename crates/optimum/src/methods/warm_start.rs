//! The warm start: a first equilibrium. It takes no notice of the goal, but suits a game of any size.

use std::sync::atomic::Ordering::Relaxed;

use icfr_control::Control;
use icfr_gap::{Concept, Evaluator};
use icfr_kernels::Run;
use icfr_learn::Algorithm;
use icfr_play::Equilibrium;

use super::method::{Method, Task};
use crate::give_up::{Attempt, GiveUp, if_it_fits};
use crate::incumbent::Incumbent;
use crate::incumbent::targets::Standing;
use crate::model::choices::first_profile;

/// The gaps are looked at after every so many rounds.
const ROUNDS_A_LOOK: usize = 8;
/// Learning has stalled once its small gap has not halved in so many times the rounds that it took.
const PATIENCE: usize = 8;
/// Best responses take at most so many steps, and visit at most so many leaves and regrets in all.
const MOST_RESPONSES: usize = 1_000;
const RESPONSE_WORK: usize = 50_000_000;

pub(super) struct WarmStart;

impl Method for WarmStart {
    fn run(&mut self, task: &Task<'_>) -> Attempt {
        if_it_fits(respond(task.incumbent, task.control))?;
        learn(task)
    }

    fn uses_program(&self) -> bool {
        false
    }
}

/// Offers a pure Nash equilibrium, if best responses in turn come to one. Where they unravel, as in the
/// traveller's dilemma, learning nears the only equilibrium far too slowly.
fn respond(incumbent: &Incumbent<'_>, control: &Control) -> Attempt {
    let (game, mut profile) = (incumbent.model.game, first_profile(incumbent.model.game));
    let work = game.cells() + game.players() * game.leaves().len();
    for step in 0..MOST_RESPONSES.min(RESPONSE_WORK / work) {
        control.check()?;
        let room = control.reserve(Evaluator::bytes(game))?;
        let mut evaluator = Evaluator::new(game);
        evaluator.observe_with(game, None, &profile, 1.0, control)?;
        let mut in_turn = (step..step + game.players()).map(|it| it % game.players());
        let Some((player, deviation)) = in_turn.find_map(|player| {
            let best = (evaluator.ledger()).best_deviation(game, player, Concept::Nfcce)?;
            (best.gain > incumbent.targets.rounding).then_some((player, best))
        }) else {
            drop((evaluator, room));
            let mut play = Equilibrium::new();
            play.push(game, &profile, 1.0);
            return incumbent.offer(play, control).map(drop);
        };
        for (infoset, action) in deviation.plan {
            profile.set_action(game, player, infoset, action);
        }
    }
    Ok(())
}

/// Offers ever more exact equilibria, for as long as that may help.
fn learn(task: &Task<'_>) -> Attempt {
    let (incumbent, control) = (task.incumbent, task.control);
    let run = Run::new_with(incumbent.model.game, Algorithm::precise(), 0, control);
    let (mut run, targets) = (run.map_err(|_| GiveUp::TooLarge)?, incumbent.targets);
    let (mut offered, mut offered_at) = (f64::INFINITY, 0);
    for look in 1.. {
        for _ in 0..ROUNDS_A_LOOK {
            run.step().map_err(|_| GiveUp::Unstable)?;
        }
        let gaps = run.gaps().map_err(|_| GiveUp::Unstable)?;
        let mut own = Standing::of(&gaps, incumbent.model.concept, incumbent.goal);
        task.is_minor.store(
            !targets.constant && own.gap <= 10.0 * targets.admissible,
            Relaxed,
        );
        let crossed = |level: f64| own.gap <= level && offered > level;
        if (crossed(targets.accepted) || crossed(targets.admissible) || own.gap < offered / 2.0)
            && let Some(play) = run.chosen_play()
        {
            (offered, offered_at) = (own.gap, look);
            own = incumbent.offer(play, control)?;
        }
        let stalled = own.gap <= targets.precise && look > PATIENCE * offered_at.max(PATIENCE);
        if targets.accepts(own, f64::INFINITY) || stalled || incumbent.has_no_use_for(own) {
            break;
        }
    }
    Ok(())
}
