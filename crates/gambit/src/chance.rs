//! Forgives chance probabilities that were rounded, and refuses those that are wrong.

use icfr_game::Fault;
use icfr_game::numbers::{Precision, Sources, meant};
use num_rational::BigRational;

use crate::Cause;
use crate::error::Refusal;
use crate::number::Numbers;

/// How far a chance move's probabilities may sum from 1, however they are written.
const TOLERANCE: f64 = 1e-5;
/// The most that is put down to floating point, however many probabilities there are.
const NOISE: f64 = 1e-10;
/// A sum with a larger denominator is easier to read as a decimal.
const READABLE_DENOMINATOR: u32 = 100_000;

/// A chance move as the file has it.
pub(crate) struct Chance {
    pub probabilities: Numbers,
    /// Whether their sum is 1 but for rounding.
    forgivable: bool,
}

impl Chance {
    /// `words` are how the probabilities were written.
    pub fn new(probabilities: Numbers, words: &[&str]) -> Self {
        let sum: f64 = probabilities.floats.iter().sum();
        Self {
            forgivable: (sum - 1.0).abs() <= TOLERANCE + noise(&probabilities.floats)
                || icfr_text::rounding_explains(words, sum),
            probabilities,
        }
    }
}

/// The sum of `probabilities`, as a fraction if that stays short.
fn readable_sum(probabilities: &[f64]) -> String {
    let add = |sum: BigRational, &probability: &f64| {
        let sum = sum + meant(probability, Precision::Double);
        (*sum.denom() <= READABLE_DENOMINATOR.into() && sum.numer().bits() < 64).then_some(sum)
    };
    let exact = probabilities.iter().try_fold(BigRational::default(), add);
    let rounded = (probabilities.iter().sum::<f64>() * 1e12).round() / 1e12;
    exact.map_or_else(|| format!("{rounded:?}"), |sum| sum.to_string())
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
    /// The probabilities of `chance` as the tables take them.
    pub fn normalise(
        &mut self,
        chance: &Chance,
        line: u64,
        sources: &mut Sources,
    ) -> Result<Numbers, Refusal> {
        let mut probabilities = chance.probabilities.clone();
        let floats = &chance.probabilities.floats;
        if let Some(&probability) = floats.iter().find(|p| **p < 0.0 || p.is_infinite()) {
            return Err(Refusal::at(line, Fault::Probability { probability }));
        }
        let sum: f64 = floats.iter().sum();
        let miss = (sum - 1.0).abs();
        if !chance.forgivable {
            let sum = readable_sum(floats);
            return Err(Refusal::at(line, Cause::ProbabilitySum { sum }));
        }
        // Exact fractions keep their bits, so that an exported game comes back the same.
        if miss > noise(floats) {
            let written = |at| sources.before_scaling(chance.probabilities.get(at));
            probabilities.sources = (0..floats.len()).map(written).collect();
            probabilities.floats.iter_mut().for_each(|p| *p /= sum);
        }
        if miss > NOISE {
            self.first_line.get_or_insert(line);
            self.moves += 1;
            self.worst = self.worst.max(miss);
        }
        Ok(probabilities)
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
