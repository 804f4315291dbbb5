//! A sweep's algorithms, built in and users' own, as its result folder knows them.

use icfr_learn::{Algorithm, Entrant};
use icfr_results::AlgorithmEntry;
use icfr_text::printable;

use crate::SweepError;

const LONGEST_NAME: usize = 200;

/// Result files know an algorithm by its name alone, as `printable` spells it.
pub(crate) fn check(entrants: &[Entrant]) -> Result<(), SweepError> {
    let refuse = |problem: String| Err(SweepError::setting("algorithms", problem));
    if entrants.is_empty() {
        return refuse("must name at least one algorithm".to_owned());
    }
    for (at, entrant) in entrants.iter().enumerate() {
        let name = printable(entrant.name());
        if let Some(flaw) = flaw(entrant) {
            return refuse(flaw);
        }
        if entrants[..at].iter().any(|it| printable(it.name()) == name) {
            return refuse(format!("names {name} twice"));
        }
    }
    Ok(())
}

fn flaw(entrant: &Entrant) -> Option<String> {
    let name = entrant.name();
    if entrant.built_in().is_some() {
        None
    } else if icfr_text::plain(name).is_empty() {
        Some("has one with an empty name; give it a name".to_owned())
    } else if name.chars().count() > LONGEST_NAME {
        Some(format!("has a name of more than {LONGEST_NAME} characters"))
    } else if name != name.trim() {
        Some(format!("has the name {name:?}; remove the space around it"))
    } else {
        let built_in: Algorithm = name.parse().ok()?;
        Some(format!(
            "has one of your own called {name:?}, which means the built-in {built_in}; give it \
             another name"
        ))
    }
}

pub(crate) fn entry(entrant: &Entrant) -> AlgorithmEntry {
    let (sampled, concept) = (entrant.is_sampled(), entrant.concept());
    let Some(algorithm) = entrant.built_in() else {
        return AlgorithmEntry::own(entrant.name(), sampled, concept);
    };
    let minimizer = algorithm.tuning().minimizer.to_string();
    let settings = [
        ("minimizer".into(), minimizer.into()),
        ("weight_power".into(), algorithm.weight_power().into()),
    ];
    AlgorithmEntry {
        dynamics: algorithm.dynamics().to_string(),
        settings: settings.into(),
        sampled,
        concept,
    }
}
