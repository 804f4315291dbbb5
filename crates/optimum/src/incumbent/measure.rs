//! The evaluator's verdict on a play. No method's own figures are ever reported.

use icfr_control::{Control, Reservation};
use icfr_game::Game;
use icfr_game::numbers::nearest;
use icfr_gap::{Evaluator, Gaps, Routes};
use icfr_play::Equilibrium;
use num_traits::Zero;

use super::rounding_error::{explains_gap, may_explain};
use super::targets::Standing;
use crate::give_up::{Attempt, if_it_fits};
use crate::goal::Goal;
use crate::model::Model;

pub(super) struct Measured {
    pub standing: Standing,
    pub utilities: Vec<f64>,
    pub play: Equilibrium,
    _room: Reservation,
}

impl Measured {
    /// The gap is the evaluator's for the game as it is. Where that may be rounding, the game as it was
    /// meant decides, and gives the utilities, unless `closer_look` halts first.
    pub fn new(
        model: &Model<'_>,
        goal: &Goal,
        play: Equilibrium,
        control: &Control,
        closer_look: &Control,
    ) -> Attempt<Self> {
        let (game, concept, room) = (model.game, model.concept, control.reserve(play.bytes())?);
        let scratch = control.reserve(Evaluator::bytes(game));
        let _turn = scratch.is_err().then(|| model.evaluator_room.lock());
        let mut evaluator = evaluate(&play, game, control)?;
        let mut gaps = evaluator.gaps(game);
        let mut standing = Standing::of(&gaps, concept, goal);
        let mut utilities: Vec<_> = gaps.iter().map(|it| it.utility).collect();
        let may_be_rounding = may_explain(game, concept, &gaps);
        let is_rounding = || -> Attempt<bool> {
            // Payoffs that count from 0 need no copy to show that their gains are small.
            let meant = if_it_fits(model.meant(closer_look))?;
            if meant.is_some_and(|it| it.origins.iter().all(Zero::is_zero))
                && game.sources().bytes() == 0
                && explains_gap(game, concept, &play, evaluator.ledger(), &gaps, closer_look)?
            {
                return Ok(true);
            }
            let centred = if_it_fits(model.centred(closer_look))?;
            if let Some(centred) = centred {
                drop(evaluator);
                evaluator = evaluate(&play, centred, closer_look)?;
                gaps = evaluator.gaps(centred);
                let origins = model.meant(closer_look)?.origins.iter().map(nearest);
                utilities = origins.zip(&gaps).map(|it| it.0 + it.1.utility).collect();
            }
            if Gaps::largest(&gaps, concept) == 0.0 {
                return Ok(true);
            }
            // What follows reads the game by node.
            model.meant(closer_look)?;
            let game = centred.unwrap_or(game);
            explains_gap(game, concept, &play, evaluator.ledger(), &gaps, closer_look)
        };
        standing.within_rounding = may_be_rounding && is_rounding() == Ok(true);
        standing.objective = goal.value(&utilities);
        Ok(Self {
            standing,
            utilities,
            play,
            _room: room,
        })
    }
}

/// [`Equilibrium::evaluate_with`], for a caller that has reserved the evaluator.
fn evaluate(play: &Equilibrium, game: &Game, control: &Control) -> Attempt<Evaluator> {
    let routes = play.is_pure().then(|| Routes::new(game, 1, control));
    let mut evaluator = Evaluator::new(game);
    play.try_visit(game, |profile, weight| {
        evaluator.observe_with(game, routes.as_ref(), profile, weight, control)
    })?;
    Ok(evaluator)
}
