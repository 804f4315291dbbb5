//! Forgives chance probabilities that were rounded, and refuses those that are wrong.

use icfr_game::Fault;

use crate::error::Refusal;
use crate::{Cause, fraction};

/// How far a chance move's probabilities may sum from 1, however they are written.
const TOLERANCE: f64 = 1e-5;
/// The most that is put down to floating point, however many probabilities there are.
const NOISE: f64 = 1e-10;
/// A sum with a larger denominator is easier to read as a decimal.
const READABLE_DENOMINATOR: i128 = 100_000;

/// Whether `probabilities`, written as `words`, miss a sum of 1 by no more than rounding.
pub(crate) fn is_forgivable(probabilities: &[f64], words: &[&str]) -> bool {
    let sum: f64 = probabilities.iter().sum();
    (sum - 1.0).abs() <= TOLERANCE + noise(probabilities)
        || icfr_text::rounding_explains(words, sum)
}

fn noise(probabilities: &[f64]) -> f64 {
    (probabilities.len() as f64 * f64::EPSILON).min(NOISE)
}

/// Normalises chance moves, and remembers which.
#[derive(Default)]
pub(crate) struct Normaliser {
    first_line: Option<u64>,
    moves: u64,
    worst: f64,
}

impl Normaliser {
    pub fn normalise(
        &mut self,
        probabilities: &mut [f64],
        forgivable: bool,
        line: u64,
    ) -> Result<(), Refusal> {
        if let Some(&probability) = probabilities.iter().find(|p| **p < 0.0 || p.is_infinite()) {
            return Err(Refusal::at(line, Fault::Probability { probability }));
        }
        let sum: f64 = probabilities.iter().sum();
        let miss = (sum - 1.0).abs();
        if !forgivable {
            let sum = fraction::exact_sum(probabilities)
                .filter(|exact| *exact.denom() <= READABLE_DENOMINATOR)
                .map_or_else(
                    || format!("{:?}", (sum * 1e12).round() / 1e12),
                    |exact| exact.to_string(),
                );
            return Err(Refusal::at(line, Cause::ProbabilitySum { sum }));
        }
        // Exact fractions keep their bits, so that an exported game comes back the same.
        if miss > noise(probabilities) {
            probabilities.iter_mut().for_each(|p| *p /= sum);
        }
        if miss > NOISE {
            self.first_line.get_or_insert(line);
            self.moves += 1;
            self.worst = self.worst.max(miss);
        }
        Ok(())
    }

    /// One note for all the moves normalised, with the line of the first.
    pub fn note(&self) -> Option<(u64, String)> {
        let (line, worst) = (self.first_line?, self.worst);
        let extent = match self.moves {
            1 => format!("{worst:.1e}"),
            moves => format!("up to {worst:.1e}, at {moves} moves from here on,"),
        };
        let note = format!("chance probabilities miss 1 by {extent} and were normalised");
        Some((line, note))
    }
}
