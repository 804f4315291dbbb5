//! A search for the best equilibrium, in words and as JSON: how far it is, what it found, and what is proven.

use icfr_control::Halt;
use icfr_optimum::{BestEquilibrium, Bracket, Goal, Search};
use icfr_text::{Precision, number, printable};
use serde_json::{Value, json};

/// The objective and the bound of a search in progress.
pub fn status(bracket: Bracket) -> String {
    let shown = Precision::Places(6);
    let play = match (bracket.objective, bracket.gap) {
        (Some(value), Some(gap)) => format!("reached {} with gap {gap:.1e}", shown.nearest(value)),
        _ => "no play yet".to_owned(),
    };
    format!("{play}, bound {}", shown.above(bracket.bound))
}

/// The digits of a result that mean something: six decimal places, or as many as the tolerance has.
pub fn precision(best: &BestEquilibrium) -> Precision {
    match (-best.tolerance.log10() - 1e-9).ceil().max(6.0) {
        places if !best.exact && places <= 200.0 => Precision::Places(places as i32),
        _ => Precision::Exact,
    }
}

/// What `search` found in the game of this `name`. `halt` is what ended it, if anything did.
pub fn words(name: &str, search: &Search, best: &BestEquilibrium, halt: Option<Halt>) -> String {
    let (concept, shown) = (search.concept, precision(best));
    let subject = format!("{concept} of {}", printable(name));
    let (title, measure) = match &search.goal {
        Goal::Fair => (format!("fairest {subject}"), "least utility"),
        Goal::Weights(weights) if weights.iter().any(|&it| it != 1.0) => {
            let weights = weights.iter().map(|&it| Precision::Exact.nearest(it));
            let weights = weights.collect::<Vec<_>>().join(", ");
            let title = format!("best {subject} for the weights {weights}");
            (title, "weighted sum")
        }
        _ => (format!("best {subject}"), "welfare"),
    };
    let mut values = format!("welfare {}", shown.nearest(best.welfare));
    if measure != "welfare" {
        values = format!("{measure} {} and {values}", shown.nearest(best.objective));
    }
    if best.exact {
        return format!(
            "The {title} has {values}. Rational arithmetic confirms that none is better."
        );
    }
    let bound = shown.above(best.bound);
    let proof = format!("It is proven that no exact {concept} has a {measure} above {bound}.");
    if best.met {
        // Only exact arithmetic shows that some equilibrium is as good as the play.
        let kind = if best.within_rounding {
            format!("an {concept}, up to rounding,")
        } else {
            format!("an approximate {concept}")
        };
        return format!(
            "The search for the {title} found {kind} with {values}. {proof} So none is better by more than {}.",
            number(best.tolerance)
        );
    }
    let (reached, missing) = if !best.is_equilibrium {
        let missing = "The play is only the one with the least gap";
        ("no equilibrium", missing.to_owned())
    } else if search.accepts(best) {
        let distance = number((best.bound - best.objective).abs());
        (&*values, format!("The two are {distance} apart"))
    } else {
        let missing = "A deviation gains more than rounding explains, if only after a rare \
                       recommendation, so it may be that no equilibrium is as good";
        (&*values, missing.to_owned())
    };
    let cause = match halt {
        Some(Halt::Stopped) => "The search was interrupted.",
        Some(Halt::OutOfTime) => "Time ran out; raise --time-limit to go further.",
        None => "No method that fits the game and --max-memory can go further.",
    };
    let approximation = best.approximation.map_or(String::new(), |near| {
        format!(
            "\nA play with a gap of {} has a {measure} of {}, though no equilibrium need come near that. To \
             accept such a play, pass --max-gap {:e}.",
            number(near.gap),
            shown.nearest(near.objective),
            format!("1e{}", near.gap.log10().ceil()).parse().unwrap_or(near.gap),
        )
    });
    format!(
        "The search for the {title} has reached {reached}. {proof}\n{missing}. {cause}{approximation}"
    )
}

/// What `search` found, but for the play itself.
pub fn json(search: &Search, best: &BestEquilibrium) -> Value {
    let weights = match &search.goal {
        Goal::Weights(weights) => Some(weights.clone()),
        Goal::Fair => None,
        _ => Some(vec![1.0; best.utilities.len()]),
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
        "approximation": best.approximation.map(|it| json!({ "objective": it.objective, "gap": it.gap })),
    })
}
