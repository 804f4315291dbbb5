//! Payoffs as the solver sees them, and its answers in the game's units.

use crate::choices::Leaf;

/// Scaled utilities, and how many of their decimal places the solver resolved.
#[derive(Clone, Copy)]
pub(crate) struct Estimate {
    pub point: [f64; 2],
    places: i32,
}

impl Estimate {
    /// From a solver that reached the accuracy it aimed for.
    pub fn new(point: [f64; 2]) -> Self {
        Self { point, places: 8 }
    }

    /// For numbers that are a digit less certain.
    pub fn rough(point: [f64; 2]) -> Self {
        Self { point, places: 7 }
    }
}

/// A change of each player's origin and unit that brings their payoffs into [-1, 1]. It leaves the
/// equilibria as they are.
#[derive(Clone, Copy)]
pub(crate) struct Scale {
    origins: [f64; 2],
    /// 0 for a player whose payoffs are all equal.
    units: [f64; 2],
}

impl Scale {
    pub fn new(leaves: &[Leaf]) -> Self {
        let (mut origins, mut units) = ([0.0; 2], [0.0; 2]);
        for player in 0..2 {
            let mut payoffs: Vec<_> = leaves.iter().map(|leaf| leaf.payoffs[player]).collect();
            // The median is a payoff, and often the commonest, so many coefficients become 0.
            let origin = *payoffs
                .select_nth_unstable_by(leaves.len() / 2, f64::total_cmp)
                .1;
            let distances = payoffs.iter().map(|payoff| (payoff - origin).abs());
            (origins[player], units[player]) = (origin, distances.fold(0.0, f64::max));
        }
        Self { origins, units }
    }

    /// The scaled payoff of `player` at `leaf`, unless it is 0.
    pub fn payoff(&self, player: usize, leaf: &Leaf) -> Option<f64> {
        let distance = leaf.payoffs[player] - self.origins[player];
        (distance != 0.0).then(|| distance / self.units[player])
    }

    /// The direction in scaled utilities that `weights` on the game's utilities point in.
    pub fn direction(&self, weights: [f64; 2]) -> [f64; 2] {
        let weights = normalized(weights);
        normalized([0, 1].map(|player| weights[player] * self.units[player]))
    }

    /// The game's utilities at `estimate`.
    pub fn utilities(&self, estimate: Estimate) -> [f64; 2] {
        [[1.0, 0.0], [0.0, 1.0]].map(|weights| self.weighted_sum(estimate, weights))
    }

    /// A weighted sum of the game's utilities at `estimate`, without the digits that are noise.
    pub fn weighted_sum(&self, estimate: Estimate, weights: [f64; 2]) -> f64 {
        let (mut sum, mut unit) = (0.0, 0.0);
        for (player, weight) in weights.into_iter().enumerate() {
            sum += weight * (self.origins[player] + self.units[player] * estimate.point[player]);
            unit += weight.abs() * self.units[player];
        }
        // Adding zero turns -0 into 0.
        round_to_resolution(sum, unit, estimate.places) + 0.0
    }
}

/// `vector` over its largest magnitude, unless that is 0.
fn normalized(vector: [f64; 2]) -> [f64; 2] {
    let largest = vector[0].abs().max(vector[1].abs());
    vector.map(|part| if largest > 0.0 { part / largest } else { 0.0 })
}

/// Rounds to `places` decimal places below the power of ten at or above `unit`.
fn round_to_resolution(value: f64, unit: f64, places: i32) -> f64 {
    if !unit.is_normal() {
        return value;
    }
    let exponent = unit.log10().ceil() as i32 - places;
    let steps = (value / 10_f64.powf(exponent.into())).round();
    // Parsing gives the float nearest to the decimal, which prints short; multiplying would not.
    format!("{steps}e{exponent}").parse().unwrap_or(value)
}
