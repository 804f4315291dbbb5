//! What a run's mean gap says about its rate.

use icfr_results::{EFCE, Run};

/// A least-squares line through log δ against log rounds.
pub struct Fit {
    pub first: u64,
    pub last: u64,
    pub points: usize,
    pub slope: f64,
}

/// Fits the last two decades of rounds, less the gaps of 0, if two points remain.
pub fn fit(run: &Run) -> Option<Fit> {
    let start = run.stages.last()?.iteration.div_ceil(100);
    let stages = run.stages.iter();
    let stages: Vec<_> = stages
        .filter(|stage| stage.iteration >= start && stage.gaps[EFCE].mean > 0.0)
        .collect();
    let logs = stages
        .iter()
        .map(|stage| ((stage.iteration as f64).ln(), stage.gaps[EFCE].mean.ln()));
    let centre = logs.clone().map(|(x, _)| x).sum::<f64>() / stages.len() as f64;
    let (_, base) = logs.clone().next()?;
    let spread: f64 = logs.clone().map(|(x, _)| (x - centre).powi(2)).sum();
    let rise: f64 = logs.map(|(x, y)| (x - centre) * (y - base)).sum();
    (spread > 0.0).then(|| Fit {
        first: stages[0].iteration,
        last: stages[stages.len() - 1].iteration,
        points: stages.len(),
        slope: rise / spread,
    })
}

/// The first recorded round at which the mean of a gap is at most `level`.
///
/// Once a seed has stopped at its target, the next mean over all seeds is that of their last gaps,
/// which is in hand when the slowest stops.
pub fn first_round_within(run: &Run, concept: usize, level: f64) -> Option<u64> {
    let reached = run
        .stages
        .iter()
        .find(|stage| stage.gaps[concept].mean <= level);
    reached.map(|stage| stage.iteration).or_else(|| {
        let at_end = run.stops_unevenly() && run.at_end(|end| end.gaps[concept]).mean <= level;
        at_end.then(|| run.last_round())
    })
}
