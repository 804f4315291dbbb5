//! What `optimum` says of the best equilibrium, in words and as JSON.

use std::time::Duration;

use icfr::{BestEquilibrium, Bracket, Goal, NamedGame, Search};
use icfr_text::number;
use icfr_text::printable;
use serde_json::{Value, json};

use super::Optimum;
use crate::interrupt;
use crate::summary::player_name;
use crate::table::table;

impl Optimum {
    pub(super) fn words(
        &self,
        named: &NamedGame,
        search: &Search,
        best: &BestEquilibrium,
        took: Duration,
    ) -> String {
        let (name, concept) = (printable(&named.name), search.concept);
        let figure = |value| Precision::of(best).nearest(value);
        let (title, measure) = match &search.goal {
            Goal::Fair => (format!("fairest {concept} of {name}"), "least utility"),
            Goal::Weights(weights) if weights.iter().any(|&it| it != 1.0) => {
                let weights: Vec<_> = weights
                    .iter()
                    .map(|&it| Precision::Exact.nearest(it))
                    .collect();
                (
                    format!(
                        "best {concept} of {name} for the weights {}",
                        weights.join(", ")
                    ),
                    "weighted sum",
                )
            }
            _ => (format!("best {concept} of {name}"), "welfare"),
        };
        let values = match measure {
            "welfare" => format!("welfare {}", figure(best.welfare)),
            _ => format!(
                "{measure} {} and welfare {}",
                figure(best.objective),
                figure(best.welfare)
            ),
        };
        let proof = format!(
            "It is proven that no exact {concept} has a {measure} above {}.",
            Precision::of(best).above(best.bound)
        );
        let verdict = if best.exact {
            format!("The {title} has {values}. Rational arithmetic confirms that none is better.")
        } else if best.met {
            // Only exact arithmetic shows that some equilibrium is as good as the play.
            let kind = if best.within_rounding {
                format!("an {concept}, up to rounding,")
            } else {
                format!("an approximate {concept}")
            };
            format!(
                "The search for the {title} found {kind} with {values}. {proof} So none is better by more than {}.",
                number(best.tolerance)
            )
        } else if best.is_equilibrium {
            let shortfall = self.shortfall(best, measure, took);
            format!("The search for the {title} has reached {values}. {proof}\n{shortfall}")
        } else {
            let shortfall = self.shortfall(best, measure, took);
            format!("The search for the {title} has reached no equilibrium. {proof}\n{shortfall}")
        };
        let row = |(player, &utility)| vec![player_name(&named.game, player), figure(utility)];
        let utilities = table(
            &["player", "utility"],
            1,
            best.utilities.iter().enumerate().map(row),
        );
        let profiles = match best.equilibrium.len() {
            1 => "1 profile".to_owned(),
            count => format!("{count} profiles"),
        };
        format!(
            "{verdict}\n\n{utilities}\n\nThe play has {profiles}, and its {concept} gap is {}.",
            number(best.gap)
        )
    }

    /// What is missing, why, and what would help.
    fn shortfall(&self, best: &BestEquilibrium, measure: &str, took: Duration) -> String {
        let distance = (best.bound - best.objective).abs();
        let missing = if !best.is_equilibrium {
            "The play below is only the one with the least gap".to_owned()
        } else if best.within_rounding || self.max_gap.is_some_and(|most| best.gap <= most) {
            format!("The two are {} apart", number(distance))
        } else {
            "A deviation gains more than rounding explains, if only after a rare recommendation, so it may \
             be that no equilibrium is as good"
                .to_owned()
        };
        let cause = if interrupt::requested() {
            "The search was interrupted."
        } else if took >= self.time_limit {
            "Time ran out; raise --time-limit to go further."
        } else {
            "No method that fits the game and --max-memory can go further."
        };
        let approximation = best.approximation.as_ref().map(|near| {
            format!(
                "\nA play with a gap of {} has a {measure} of {}, though no equilibrium need come near that. To \
                 accept such a play, pass --max-gap {:e}.",
                number(near.gap),
                Precision::of(best).nearest(near.objective),
                format!("1e{}", near.gap.log10().ceil()).parse().unwrap_or(near.gap),
            )
        });
        format!("{missing}. {cause}{}", approximation.unwrap_or_default())
    }
}

pub(super) fn ends(bracket: Bracket) -> String {
    let shown = Precision::Places(6);
    let play = bracket
        .objective
        .zip(bracket.gap)
        .map_or("no play yet".to_owned(), |(objective, gap)| {
            format!("reached {} with gap {gap:.1e}", shown.nearest(objective))
        });
    format!("{play}, bound {}", shown.above(bracket.bound))
}

pub(super) fn json(
    named: &NamedGame,
    search: &Search,
    best: &BestEquilibrium,
    took: Duration,
) -> Value {
    let weights = match &search.goal {
        Goal::Weights(weights) => Some(weights.clone()),
        Goal::Fair => None,
        _ => Some(vec![1.0; named.game.players()]),
    };
    json!({
        "concept": search.concept.name(),
        "weights": weights,
        "fair": search.goal == Goal::Fair,
        "welfare": best.welfare,
        "utilities": best.utilities,
        "objective": best.objective,
        "bound": best.bound,
        "gap": best.gap,
        "exact": best.exact,
        "profiles": best.equilibrium.len(),
        "tolerance": best.tolerance,
        "met": best.met,
        "is_equilibrium": best.is_equilibrium,
        "within_rounding": best.within_rounding,
        "approximation": best.approximation.as_ref().map(|near| {
            json!({ "objective": near.objective, "gap": near.gap })
        }),
        "seconds": took.as_secs_f64(),
    })
}

/// How many digits of a result mean something.
#[derive(Clone, Copy)]
enum Precision {
    Exact,
    Places(i32),
}

impl Precision {
    /// Six decimal places, or as many as the tolerance has.
    fn of(best: &BestEquilibrium) -> Self {
        match (-best.tolerance.log10() - 1e-9).ceil().max(6.0) {
            places if !best.exact && places <= 200.0 => Self::Places(places as i32),
            _ => Self::Exact,
        }
    }

    fn nearest(self, value: f64) -> String {
        self.show(value, f64::round)
    }

    /// A bound stays one when it is rounded up.
    fn above(self, value: f64) -> String {
        self.show(value, f64::ceil)
    }

    fn show(self, value: f64, round: fn(f64) -> f64) -> String {
        let places = match self {
            Self::Places(places) => places,
            // Ten significant digits, and all before the point.
            Self::Exact => (9.0 - value.abs().log10().floor()).clamp(0.0, 300.0) as i32,
        };
        let steps = round(value * 10_f64.powi(places));
        let rounded = format!("{steps}e-{places}").parse().unwrap_or(value) + 0.0;
        match if steps.abs() < 1e15 { rounded } else { value } {
            shown if shown == 0.0 || (1e-6..1e16).contains(&shown.abs()) => shown.to_string(),
            shown => format!("{shown:e}"),
        }
    }
}
