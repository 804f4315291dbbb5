//! How far a distribution is from each kind of equilibrium, and who gains by leaving it.

use std::path::Path;

use icfr_control::{Control, Halt};
use icfr_game::{Fault, Game, Profile};
use icfr_gap::{Concept, Deviation, Evaluator, Gaps, InvalidPlay};
use icfr_play::{PlayError, explain};
use icfr_text::number;
use serde_json::{Value, json};

/// Gains below this share of a player's largest payoff are rounding, and are not put in words.
const ROUNDING: f64 = 1e-13;

/// The gaps of a distribution over profiles, with the deviations that attain them.
#[derive(Clone, Debug)]
pub struct Certificate<'a> {
    game: &'a Game,
    evaluator: Evaluator,
    gaps: Vec<Gaps>,
    invalid: Option<InvalidPlay>,
}

/// Evaluates the play file at `path` from scratch, on all cores. The result is the same on any number.
pub fn verify<'a>(game: &'a Game, path: &Path) -> Result<Certificate<'a>, PlayError> {
    verify_with(game, path, &Control::new())
}

/// [`verify`], under the limits of `control`.
pub fn verify_with<'a>(
    game: &'a Game,
    path: &Path,
    control: &Control,
) -> Result<Certificate<'a>, PlayError> {
    let evaluator = icfr_play::evaluate_with(game, path, control)?;
    Ok(Certificate::new_with(game, evaluator, control)?)
}

/// A new evaluator and uniform play, unless they would not fit in the memory of `control`.
#[doc(hidden)]
pub fn evaluator_within(game: &Game, control: &Control) -> Result<(Evaluator, Profile), Fault> {
    let refusal = |over| Fault::memory("the evaluator", over);
    let _game = game.hold(control).map_err(refusal)?;
    let _sums = control.reserve(Evaluator::bytes(game)).map_err(refusal)?;
    Ok((Evaluator::new(game), Profile::uniform(game)))
}

/// One player's gap of each concept, and their utility.
#[doc(hidden)]
pub fn gaps_json(gaps: &Gaps) -> Value {
    let each = Concept::ALL.iter().map(|&it| (it.name(), gaps.of(it)));
    each.chain([("utility", gaps.utility)]).collect()
}

impl<'a> Certificate<'a> {
    /// The certificate of the profiles that `evaluator` has seen.
    pub fn new(game: &'a Game, evaluator: Evaluator) -> Self {
        Self::new_with(game, evaluator, &Control::new()).expect("nothing halts it")
    }

    #[doc(hidden)]
    pub fn new_with(game: &'a Game, evaluator: Evaluator, control: &Control) -> Result<Self, Halt> {
        let measured = evaluator.try_gaps_with(game, control)?;
        Ok(Self {
            game,
            invalid: measured.as_ref().err().cloned(),
            gaps: measured.unwrap_or_else(|_| evaluator.gaps(game)),
            evaluator,
        })
    }

    /// The certificate of uniform play.
    #[doc(hidden)]
    pub fn of_uniform(game: &'a Game, control: &Control) -> Result<Self, Fault> {
        let (mut evaluator, uniform) = evaluator_within(game, control)?;
        evaluator.observe_with(game, None, &uniform, 1.0, control)?;
        Ok(Self::new_with(game, evaluator, control)?)
    }

    /// Each player's gaps and utility.
    pub fn gaps(&self) -> &[Gaps] {
        &self.gaps
    }

    /// Why the profiles are no distribution, if they are none. Every gap is then infinite.
    pub fn invalid(&self) -> Option<&InvalidPlay> {
        self.invalid.as_ref()
    }

    /// The deviation that attains `player`'s gap of `concept`, unless it gains no more than rounding.
    pub fn deviation(&self, player: usize, concept: Concept) -> Option<Deviation> {
        if self.invalid.is_some() {
            return None;
        }
        let (largest, ledger) = (self.game.largest_payoff(player), self.evaluator.ledger());
        let deviation = ledger.best_deviation(self.game, player, concept)?;
        (deviation.gain > ROUNDING * largest).then_some(deviation)
    }

    /// In the game's own labels: who gains most by deviating, where, on which recommendation, by
    /// doing what, and how much; then the same for the other players.
    pub fn describe(&self) -> String {
        if let Some(fault) = &self.invalid {
            return format!("The play is invalid, and so no equilibrium: {fault}.");
        }
        if self.evaluator.ledger().weight == 0.0 {
            return "There are no profiles to certify.".to_owned();
        }
        let found = |player| Some((player, self.deviation(player, Concept::Efce)?));
        let mut deviations: Vec<_> = (0..self.game.players()).filter_map(found).collect();
        deviations.sort_by(|a, b| b.1.gain.total_cmp(&a.1.gain));
        let Some((_, best)) = deviations.first() else {
            return "Nobody gains by deviating from a recommendation: this is an EFCE.".to_owned();
        };
        let mut lines = vec![format!(
            "The EFCE gap is {}. The best deviations, the largest first:",
            number(best.gain)
        )];
        for (player, deviation) in &deviations {
            lines.push(format!(
                "- {}",
                self.explain(*player, Concept::Efce, deviation)
            ));
        }
        if deviations.len() < self.game.players() {
            lines.push("- Nobody else gains by deviating.".to_owned());
        }
        lines.join("\n")
    }

    /// What `icfr verify --json` prints. Infosets have their numbers in the `.efg`, and actions count from 1.
    pub fn to_json(&self) -> String {
        let player = |(player, gaps): (usize, &Gaps)| {
            let deviation = |&it: &Concept| (it.name(), self.deviation_json(player, it));
            let mut fields = gaps_json(gaps);
            fields["deviations"] = Concept::ALL.iter().map(deviation).collect();
            fields
        };
        let mut all =
            json!({ "players": self.gaps.iter().enumerate().map(player).collect::<Vec<_>>() });
        if let Some(fault) = &self.invalid {
            all["invalid"] = fault.to_string().into();
        }
        all.to_string()
    }

    fn explain(&self, player: usize, concept: Concept, deviation: &Deviation) -> String {
        let ledger = self.evaluator.ledger();
        explain(self.game, ledger, player, concept, deviation)
    }

    fn deviation_json(&self, player: usize, concept: Concept) -> Value {
        let Some(deviation) = self.deviation(player, concept) else {
            return Value::Null;
        };
        let number = |infoset| self.game.player(player).number(infoset);
        let plan =
            (deviation.plan.iter()).map(|&(at, action)| (number(at).to_string(), action + 1));
        json!({
            "infoset": deviation.infoset.map(number),
            "recommended": deviation.recommended.map(|action| action + 1),
            "plan": plan.collect::<Value>(),
            "gain": deviation.gain,
            "text": self.explain(player, concept, &deviation),
        })
    }
}
