//! The payoff regions of all the concepts, and their figure.

use std::ops::ControlFlow;

use icfr_control::{Control, Halt};
use icfr_game::Game;
use icfr_gap::{Concept, PerConcept};
use icfr_optimum::{Bracket, OptimumError, Region, Search};
use icfr_report::{Layer, regions_svg};
use icfr_text::printable;
use serde_json::{Value, json};

const UNFINISHED: &str =
    "A filled region holds the equilibria found, and its dotted outline all that the bounds allow.";
const GO_FURTHER: &str =
    "Raise --time-limit to go further, or accept approximate equilibria with --max-gap.";

/// The region of two `players` for each concept. The concepts share the time of `control` evenly,
/// and what one leaves goes to the rest.
pub fn find(
    game: &Game,
    players: [usize; 2],
    search: &Search,
    control: &Control,
    mut observe: impl FnMut(Concept, Bracket) -> ControlFlow<()>,
) -> Result<PerConcept<Region>, OptimumError> {
    let mut search = search.clone();
    let mut found = PerConcept::new(|_| None::<Region>);
    // The coarser a concept, the fewer its constraints, and the sooner it leaves its time to the others.
    for (before, &concept) in (0..).zip(Concept::ALL.iter().rev()) {
        search.concept = concept;
        search.time_limit =
            (control.time_left()).map(|left| left / (Concept::ALL.len() as u32 - before));
        found[concept] =
            Some(search.region_with(game, players, control, |bracket| observe(concept, bracket))?);
    }
    // A region that ran out of time before the others finished early has one more try.
    let unfinished = Concept::ALL
        .iter()
        .filter(|&&it| found[it].as_ref().is_some_and(|it| !it.met));
    let unfinished: Vec<_> = unfinished.copied().collect();
    for (&concept, waiting) in unfinished.iter().zip((1..=unfinished.len() as u32).rev()) {
        let Some(left) = control.time_left().filter(|_| !control.is_halted()) else {
            break;
        };
        (search.concept, search.time_limit) = (concept, Some(left / waiting));
        let again =
            search.region_with(game, players, control, |bracket| observe(concept, bracket))?;
        if again.met
            || found[concept]
                .as_ref()
                .is_some_and(|it| again.corners.len() > it.corners.len())
        {
            found[concept] = Some(again);
        }
    }
    Ok(PerConcept::new(|concept| {
        found[concept].take().expect("each has been found")
    }))
}

/// What the user should know if a region has not converged.
pub fn warning(regions: &PerConcept<Region>, control: &Control) -> Option<String> {
    let advice = match control.check() {
        Err(Halt::Stopped) => "The search was stopped.",
        Err(Halt::OutOfTime) => GO_FURTHER,
        Ok(()) => "No method that fits the game and --max-memory can go further.",
    };
    let is_unfinished = regions.iter().any(|(_, region)| !region.met);
    is_unfinished.then(|| format!("The regions are unfinished. {UNFINISHED} {advice}"))
}

/// Each region by the name of its concept.
pub fn json(regions: &PerConcept<Region>) -> Value {
    let fields = |it: &Region| json!({ "corners": it.corners, "outline": it.outline, "exact": it.exact, "met": it.met });
    (regions
        .iter()
        .map(|(it, region)| (it.name(), fields(region))))
    .collect()
}

/// What a figure shows of a [`Region`].
#[derive(Clone, Copy, Debug)]
pub struct Shape<'a> {
    /// The hull of the equilibria that were found.
    pub corners: &'a [[f64; 2]],
    /// What the bounds allow.
    pub outline: &'a [[f64; 2]],
    /// Whether it has converged. The outline is then not drawn.
    pub met: bool,
}

/// The figure of the regions of two `players` of a `game`, as SVG.
pub fn figure(game: &str, players: [&str; 2], shapes: &PerConcept<Shape>) -> String {
    let layers = shapes.iter().map(|(concept, shape)| Layer {
        name: concept.to_string(),
        corners: shape.corners,
        outline: if shape.met { &[] } else { shape.outline },
    });
    let is_unfinished = shapes.iter().any(|(_, shape)| !shape.met);
    let notes: &[_] = if is_unfinished { &[UNFINISHED] } else { &[] };
    let title = format!("Equilibrium payoffs of {}", printable(game));
    regions_svg(&title, players, &layers.collect::<Vec<_>>(), notes)
}
