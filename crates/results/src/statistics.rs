//! Means over seeds, and sums over players.

use icfr_gap::Gaps;

/// The mean and sample standard deviation over seeds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Spread {
    /// The mean.
    pub mean: f64,
    /// The standard deviation; 0 for one seed.
    pub std: f64,
}

/// A running mean and variance (Welford, 1962).
#[derive(Clone, Copy, Default)]
pub struct Moments {
    pub(crate) count: u64,
    mean: f64,
    squares: f64,
}

impl Moments {
    pub(crate) fn add(&mut self, value: f64) {
        self.count += 1;
        let before = value - self.mean;
        self.mean += before / self.count as f64;
        self.squares += before * (value - self.mean);
    }

    /// Of the values so far.
    pub fn spread(&self) -> Spread {
        Spread {
            mean: self.mean,
            std: (self.squares / (self.count.max(2) - 1) as f64).sqrt(),
        }
    }
}

/// The least-squares slope of log y against log x, if the `points` have two values of x.
pub fn log_slope(points: &[(f64, f64)]) -> Option<f64> {
    let logs = || points.iter().map(|(x, y)| (x.ln(), y.ln()));
    let centre = logs().map(|(x, _)| x).sum::<f64>() / points.len() as f64;
    let (_, base) = logs().next()?;
    let spread: f64 = logs().map(|(x, _)| (x - centre).powi(2)).sum();
    let rise: f64 = logs().map(|(x, y)| (x - centre) * (y - base)).sum();
    (spread > 0.0).then(|| rise / spread)
}

/// The sum of the players' utilities, or 0 if they cancel to within rounding, as in a zero-sum game.
pub(crate) fn welfare(players: &[Gaps]) -> f64 {
    let utilities = players.iter().map(|gaps| gaps.utility);
    let (sum, stakes): (f64, f64) = (utilities.clone().sum(), utilities.map(f64::abs).sum());
    if sum.abs() <= 1e-12 * stakes {
        0.0
    } else {
        sum
    }
}
