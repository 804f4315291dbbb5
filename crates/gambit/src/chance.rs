//! Forgives chance probabilities that were rounded, and refuses those that are wrong.

use icfr_game::Fault;
use icfr_game::numbers::{Precision, Sources, meant};
use num_rational::BigRational;

use crate::Cause;
use crate::number::NumberList;
use crate::reader::Note;

/// How far a chance move's probabilities may sum from 1, however they are written.
const TOLERANCE: f64 = 1e-5;
/// The most that is put down to floating point, however many probabilities there are.
const NOISE: f64 = 1e-10;
/// A sum with a larger denominator is easier to read as a decimal.
const READABLE_DENOMINATOR: u32 = 100_000;

/// The probabilities of a chance move.
pub(crate) struct Chance {
    /// As the file has them.
    pub written: NumberList,
    /// As the tables take them, if that differs.
    scaled: Option<NumberList>,
    /// How far their sum was from 1.
    miss: f64,
}

impl Chance {
    /// Refuses a sum that the rounding of the `words` does not explain.
    pub fn new(written: NumberList, words: &[&str], sources: &mut Sources) -> Result<Self, Cause> {
        let floats = &written.floats;
        if let Some(&probability) = floats.iter().find(|p| **p < 0.0 || p.is_infinite()) {
            return Err(Fault::Probability { probability }.into());
        }
        let sum: f64 = floats.iter().sum();
        let (miss, noise) = (
            (sum - 1.0).abs(),
            NOISE.min(floats.len() as f64 * f64::EPSILON),
        );
        if miss > TOLERANCE + noise && !icfr_text::rounding_explains(words, sum) {
            let sum = readable_sum(floats);
            return Err(Cause::ProbabilitySum { sum });
        }
        // Exact fractions keep their bits, so that an exported game comes back the same.
        let source = |at| sources.before_scaling(written.get(at));
        let scaled = (miss > noise).then(|| NumberList {
            floats: floats.iter().map(|p| p / sum).collect(),
            sources: (0..floats.len()).map(source).collect(),
        });
        Ok(Self {
            written,
            scaled,
            miss,
        })
    }
}

/// The sum of `probabilities`, as a fraction if that stays short.
fn readable_sum(probabilities: &[f64]) -> String {
    let add = |sum: BigRational, &probability: &f64| {
        let sum = sum + meant(probability, Precision::Double);
        (*sum.denom() <= READABLE_DENOMINATOR.into() && sum.numer().bits() < 64).then_some(sum)
    };
    let is_quick = probabilities.len() <= READABLE_DENOMINATOR as usize;
    let exact = is_quick.then(BigRational::default);
    let exact = exact.and_then(|zero| probabilities.iter().try_fold(zero, add));
    let rounded = (probabilities.iter().sum::<f64>() * 1e12).round() / 1e12;
    exact.map_or_else(|| format!("{rounded:?}"), |sum| sum.to_string())
}

/// The chance moves that were normalised.
#[derive(Default)]
pub(crate) struct Normalised {
    first_line: Option<u64>,
    moves: u64,
    worst: f64,
}

impl Normalised {
    /// Counts a move on `line`, and gives its probabilities as the tables take them.
    pub fn count<'a>(&mut self, chance: &'a Chance, line: u64) -> &'a NumberList {
        if chance.miss > NOISE {
            self.first_line.get_or_insert(line);
            self.moves += 1;
            self.worst = self.worst.max(chance.miss);
        }
        chance.scaled.as_ref().unwrap_or(&chance.written)
    }

    /// One note for all the moves normalised, with the line of the first.
    pub fn note(&self) -> Option<Note> {
        let (line, worst) = (self.first_line?, self.worst);
        let extent = match self.moves {
            1 => format!("{worst:.1e}"),
            moves => format!("up to {worst:.1e}, at {moves} moves from here on,"),
        };
        let note = format!("chance probabilities miss 1 by {extent} and were normalised");
        Some((line, note))
    }
}
