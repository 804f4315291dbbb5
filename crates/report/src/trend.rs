//! What a run's mean gap says about its rate.

use icfr_gap::Concept;
use icfr_results::{JobResult, Stage, log_slope};

/// A least-squares line through log δ against log rounds.
#[derive(Clone, Copy)]
pub struct Fit {
    pub first: u64,
    pub last: u64,
    pub points: usize,
    pub slope: f64,
}

/// Fits the last two decades of rounds, less the gaps of 0, if two points remain.
pub fn fit(run: &JobResult) -> Option<Fit> {
    let start = run.stages.last()?.iteration.div_ceil(100);
    let gap = |stage: &Stage| stage.gaps[Concept::Efce].mean;
    let stages = (run.stages.iter()).filter(|stage| stage.iteration >= start && gap(stage) > 0.0);
    let points: Vec<_> = stages.map(|it| (it.iteration as f64, gap(it))).collect();
    Some(Fit {
        slope: log_slope(&points)?,
        first: points[0].0 as u64,
        last: points[points.len() - 1].0 as u64,
        points: points.len(),
    })
}

/// The first recorded round at which the mean of a gap is at most `level`.
///
/// Once a seed has stopped at its target, the next mean over all seeds is that of their last gaps,
/// which is in hand when the slowest stops.
pub fn first_round_within(run: &JobResult, concept: Concept, level: f64) -> Option<u64> {
    let reached = run
        .stages
        .iter()
        .find(|stage| stage.gaps[concept].mean <= level);
    reached.map(|stage| stage.iteration).or_else(|| {
        let at_end = run.stops_unevenly() && run.last_gap(concept).mean <= level;
        at_end.then(|| run.last_round())
    })
}
