//! Weights of at least 0 that make the positive part of a matrix's rows small: `min ‖(A·w)⁺‖²` with
//! `Σw = 1`. This is Mangasarian's finite Newton method (2002), each step of which is a non-negative
//! least-squares problem (Lawson and Hanson, 1974) on the rows that are positive.
//!
//! It is written out, without fused multiply-add, so that every machine gives the same weights.

use icfr_control::{Control, Halt, Pace};

/// Most Newton steps in a call.
const STEPS: usize = 6;
/// The share of its diagonal added to the Gram matrix, which is often singular. Each step starts from
/// the true residual, so the next corrects what this one left.
const DAMPING: f64 = 1e-14;
/// A step that leaves more than this share of the potential counts as the last.
const STALLED: f64 = 0.995;

fn dot(left: &[f64], right: &[f64]) -> f64 {
    // Four sums, so that the loop is vectorised.
    let mut sums = [0.0; 4];
    let (fours, rest) = left.as_chunks::<4>();
    let (others, other_rest) = right[..left.len()].as_chunks::<4>();
    for (a, b) in fours.iter().zip(others) {
        (0..4).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    let rest = rest.iter().zip(other_rest).map(|(a, b)| a * b);
    sums.into_iter().chain(rest).sum()
}

fn add_scaled(to: &mut [f64], factor: f64, from: &[f64]) {
    (to.iter_mut().zip(from)).for_each(|(to, from)| *to += factor * from);
}

/// The Cholesky factor of the Gram matrix's rows and columns of some `members`.
#[derive(Default)]
struct Factor {
    members: Vec<usize>,
    rows: Vec<Vec<f64>>,
}

impl Factor {
    fn forward(&self, vector: &mut [f64]) {
        for (at, row) in self.rows.iter().enumerate() {
            vector[at] = (vector[at] - dot(&row[..at], vector)) / row[at];
        }
    }

    fn solve(&self, vector: &mut [f64]) {
        self.forward(vector);
        for (at, row) in self.rows.iter().enumerate().rev() {
            vector[at] /= row[at];
            let solved = vector[at];
            add_scaled(vector, -solved, &row[..at]);
        }
    }

    /// `gram` is the row of `member`.
    fn add(&mut self, member: usize, gram: &[f64]) {
        let mut row: Vec<_> = self.members.iter().map(|&other| gram[other]).collect();
        self.forward(&mut row);
        let rest = gram[member] - dot(&row, &row);
        row.push(rest.max(DAMPING * gram[member]).sqrt());
        self.members.push(member);
        self.rows.push(row);
    }

    /// Givens rotations make the rows after it triangular again.
    fn remove(&mut self, place: usize) {
        self.members.remove(place);
        self.rows.remove(place);
        for at in place..self.rows.len() {
            let (a, b) = (self.rows[at][at], self.rows[at][at + 1]);
            let length = (a * a + b * b).sqrt();
            let (cos, sin) = (a / length, b / length);
            for row in &mut self.rows[at..] {
                let (x, y) = (row[at], row[at + 1]);
                (row[at], row[at + 1]) = (cos * x + sin * y, cos * y - sin * x);
            }
            self.rows[at].pop();
        }
    }
}

/// The place of the least of `values` that is below `limit`, and that value.
fn least_below(limit: f64, values: impl Iterator<Item = (usize, f64)>) -> Option<(usize, f64)> {
    (values.filter(|it| it.1 < limit)).min_by(|a, b| a.1.total_cmp(&b.1))
}

/// The step d that minimises `dᵀ·gram·d / 2 + slope·d` and keeps `weights + d` at least 0.
fn bounded_step(
    (gram, slope): (&[f64], &[f64]),
    weights: &[f64],
    work: &mut u64,
    pace: &mut Pace,
) -> Result<Vec<f64>, Halt> {
    let n = weights.len();
    let row = |at: usize| &gram[at * n..][..n];
    let (mut step, mut free) = (vec![0.0; n], Factor::default());
    for at in (0..n).filter(|&at| weights[at] > 0.0) {
        free.add(at, row(at));
        pace.step(n * n)?;
    }
    *work += (free.members.len().pow(3) / 6) as u64;
    let gradient = |at: usize, step: &[f64]| slope[at] + dot(row(at), step);
    // Rounding can make a weight that has just come in leave at once, so each comes in a few times at most.
    let mut entries = vec![0; n];
    loop {
        *work += 3 * (n * n) as u64;
        pace.step(3 * n * n)?;
        let direction = free.members.iter().map(|&at| -gradient(at, &step));
        let mut direction: Vec<_> = direction.collect();
        free.solve(&mut direction);
        let room = |at: usize| (weights[at] + step[at]).max(0.0);
        let falling = (0..direction.len()).filter(|&place| direction[place] < 0.0);
        let lengths = falling.map(|place| (place, room(free.members[place]) / -direction[place]));
        let blocked = least_below(1.0, lengths);
        for (&at, change) in free.members.iter().zip(direction) {
            step[at] += blocked.map_or(1.0, |it| it.1) * change;
        }
        if let Some((place, _)) = blocked {
            step[free.members[place]] = -weights[free.members[place]];
            free.remove(place);
            continue;
        }
        let outside = (0..n).filter(|at| entries[*at] < 2 && !free.members.contains(at));
        let pulls = outside.map(|at| (at, gradient(at, &step) / row(at)[at].sqrt()));
        let Some((at, _)) = least_below(0.0, pulls) else {
            return Ok(step);
        };
        entries[at] += 1;
        free.add(at, row(at));
    }
}

/// The length from 0 to 1 at which `slope`, which never falls, passes 0.
fn line_search(slope: impl Fn(f64) -> f64) -> f64 {
    let (mut low, mut high) = (0.5, 1.0);
    if slope(high) <= 0.0 {
        return high;
    }
    while slope(low) > 0.0 && low > 1e-18 {
        (low, high) = (low / 8.0, low);
    }
    for _ in 0..24 {
        let middle = f64::midpoint(low, high);
        if slope(middle) > 0.0 {
            high = middle;
        } else {
            low = middle;
        }
    }
    // Past the last kink, the row that made it is positive and so joins the next step.
    high
}

/// Improves `weights`, which sum to 1. Returns about how many multiplications that took.
pub(crate) fn minimise(
    matrix: &[&[f64]],
    weights: &mut Vec<f64>,
    control: &Control,
) -> Result<u64, Halt> {
    let (n, mut work, mut pace) = (weights.len(), 0, control.pace(1 << 22));
    let times = |vector: &[f64]| -> Vec<_> { matrix.iter().map(|row| dot(row, vector)).collect() };
    let potential = |rows: &[f64]| rows.iter().map(|it| it.max(0.0).powi(2)).sum::<f64>();
    let (mut residual, mut stalls) = (times(weights), 0);
    for _ in 0..STEPS {
        // The penalty `before·(Σw − 2)²` stands in for `Σw = 1`. It only scales the answer, and it
        // leaves nothing to gain from scaling the weights as they are.
        let before = potential(&residual);
        if before < 1e-280 {
            break;
        }
        let (mut gram, mut slope) = (vec![before; n * n], vec![-before; n]);
        for (row, &excess) in matrix.iter().zip(&residual).filter(|it| *it.1 > 0.0) {
            add_scaled(&mut slope, excess, row);
            for (at, &entry) in row.iter().enumerate().filter(|it| *it.1 != 0.0) {
                add_scaled(&mut gram[at * n..], entry, &row[..=at]);
                work += at as u64 + 8;
            }
            pace.step(n * n)?;
        }
        for at in 0..n {
            gram[at * n + at] *= 1.0 + DAMPING;
            (0..at).for_each(|other| gram[other * n + at] = gram[at * n + other]);
        }
        let step = bounded_step((&gram, &slope), weights, &mut work, &mut pace)?;
        let mut moving: Vec<_> = residual.iter().copied().zip(times(&step)).collect();
        moving.retain(|&(now, change)| now > 0.0 || now + change > 0.0);
        let stretch: f64 = step.iter().sum();
        let length = line_search(|length| {
            let slope = |&(now, change): &(f64, f64)| (now + length * change).max(0.0) * change;
            moving.iter().map(slope).sum::<f64>() + before * (length * stretch - 1.0) * stretch
        });
        let moved = |(weight, change): (&f64, f64)| (weight + length * change).max(0.0);
        let mut next: Vec<_> = weights.iter().zip(step).map(moved).collect();
        let total: f64 = next.iter().sum();
        next.iter_mut().for_each(|weight| *weight /= total);
        residual = times(&next);
        work += (2 * n * matrix.len() + 60 * moving.len()) as u64;
        let after = potential(&residual);
        if after.is_nan() || total.is_nan() || total <= 0.0 || after > before * (1.0 + 1e-14) {
            break;
        }
        *weights = next;
        let has_stalled = after > STALLED * before;
        stalls = if has_stalled { stalls + 1 } else { 0 };
        if stalls == 3 {
            break;
        }
    }
    Ok(work)
}
