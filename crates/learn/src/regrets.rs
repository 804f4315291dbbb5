//! A table of minimizers of one kind.

use crate::minimizer::{Minimizer, MinimizerKind};
use crate::real::Real;
use crate::rounded::Rounded;
use crate::with_minimizer;

/// A minimizer over n actions takes n consecutive *cells*, and is named by the first.
pub(crate) struct Regrets<R = f64> {
    kind: MinimizerKind,
    pub numbers: Vec<R>,
    scratch: Vec<R>,
}

impl<R: Real + Default> Regrets<R> {
    pub fn new(kind: MinimizerKind, cells: usize) -> Self {
        Self {
            kind,
            numbers: vec![R::default(); cells * kind.planes()],
            scratch: Vec::new(),
        }
    }

    pub fn cells(&self) -> usize {
        self.numbers.len() / self.kind.planes()
    }

    /// Writes R⁺: a weight of at least 0 for each action.
    pub fn weights(&self, cell: usize, weights: &mut [R]) {
        with_minimizer!(self.kind, |M| {
            M::weights(&self.numbers[cell * M::PLANES..], weights);
        });
    }

    /// Writes weights in proportion to the recommendation, and returns their positive total.
    pub fn recommend(&self, cell: usize, weights: &mut [R]) -> R {
        with_minimizer!(self.kind, |M| {
            M::recommend(&self.numbers[cell * M::PLANES..], weights)
        })
    }

    /// Writes the recommendation as probabilities.
    pub fn strategy(&self, cell: usize, mix: &mut [R]) {
        with_minimizer!(self.kind, |M| {
            M::strategy(&self.numbers[cell * M::PLANES..], mix);
        });
    }

    /// Adds `share` times what each action gains over the minimizer's own recommendation, as computed.
    pub fn observe(&mut self, cell: usize, share: R, values: &[R]) {
        self.scratch.resize(values.len(), R::default());
        with_minimizer!(self.kind, |M| {
            let row = &mut self.numbers[cell * M::PLANES..];
            let total = M::recommend(row, &mut self.scratch);
            M::learn(row, &mut self.scratch, total, values, share);
        });
    }
}

impl Regrets {
    /// Adds `share·(values[b] − obeyed)` to the regret of each action b. A regret that comes to within
    /// rounding of 0 is 0, and so is its sum with its prediction.
    pub fn add(&mut self, cell: usize, share: f64, values: &[Rounded], obeyed: Rounded) {
        let gains = values.iter().map(|value| value.over(obeyed).times(share));
        with_minimizer!(self.kind, |M| {
            let row = &mut self.numbers[cell * M::PLANES..][..values.len() * M::PLANES];
            let added = gains.clone().zip(&*row);
            self.scratch.clear();
            self.scratch
                .extend(added.map(|(gain, &regret)| gain.against(regret)));
            M::observe(row, &self.scratch);
            let (regrets, predictions) = row.split_at_mut(values.len());
            for ((prediction, regret), gain) in predictions.iter_mut().zip(regrets).zip(gains) {
                *prediction = gain.against(*regret);
            }
        });
    }
}
