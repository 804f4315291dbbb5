//! Weights of at least 0 that make the positive part of a matrix's rows small: `min ‖(A·w)⁺‖²` with
//! `Σw = 1`. This is Mangasarian's finite Newton method (2002), each step of which is a non-negative
//! least-squares problem (Lawson and Hanson, 1974) on the rows that are positive.
//!
//! It is written out, without fused multiply-add, so that every machine gives the same weights.

/// The share of its diagonal added to the Gram matrix, which is often singular. Each step starts from
/// the true residual, so the next corrects what this one left.
const DAMPING: f64 = 1e-14;
/// A step that leaves more than this share of the potential counts as the last.
const STALLED: f64 = 0.995;

fn dot(left: &[f64], right: &[f64]) -> f64 {
    // Four sums, so that the loop is vectorised.
    let mut sums = [0.0; 4];
    let ((fours, rest), (others, other_rest)) =
        (left.as_chunks::<4>(), right[..left.len()].as_chunks::<4>());
    for (a, b) in fours.iter().zip(others) {
        (0..4).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    sums.into_iter()
        .chain(rest.iter().zip(other_rest).map(|(a, b)| a * b))
        .sum()
}

fn add_scaled(to: &mut [f64], factor: f64, from: &[f64]) {
    to.iter_mut()
        .zip(from)
        .for_each(|(to, from)| *to += factor * from);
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
        row.push(
            (gram[member] - dot(&row, &row))
                .max(DAMPING * gram[member])
                .sqrt(),
        );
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
                (row[at], row[at + 1]) = (
                    cos * row[at] + sin * row[at + 1],
                    cos * row[at + 1] - sin * row[at],
                );
            }
            self.rows[at].pop();
        }
    }
}

/// The step d that minimises `dᵀ·gram·d / 2 + slope·d` and keeps `weights + d` at least 0.
fn bounded_step(gram: &[f64], slope: &[f64], weights: &[f64], work: &mut u64) -> Vec<f64> {
    let n = weights.len();
    let row = |at: usize| &gram[at * n..][..n];
    let (mut step, mut free) = (vec![0.0; n], Factor::default());
    (0..n)
        .filter(|&at| weights[at] > 0.0)
        .for_each(|at| free.add(at, row(at)));
    *work += (free.members.len().pow(3) / 6) as u64;
    let gradient = |at: usize, step: &[f64]| slope[at] + dot(row(at), step);
    // Rounding can make a weight that has just come in leave at once, so each comes in a few times at most.
    let mut entries = vec![0; n];
    loop {
        *work += 3 * (n * n) as u64;
        let mut direction: Vec<_> = free
            .members
            .iter()
            .map(|&at| -gradient(at, &step))
            .collect();
        free.solve(&mut direction);
        let falling = free
            .members
            .iter()
            .zip(&direction)
            .enumerate()
            .filter(|(_, it)| *it.1 < 0.0);
        let rooms =
            falling.map(|(place, (&at, fall))| (place, (weights[at] + step[at]).max(0.0) / -fall));
        let blocked = rooms
            .filter(|it| it.1 < 1.0)
            .min_by(|a, b| a.1.total_cmp(&b.1));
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
        match pulls
            .filter(|it| it.1 < 0.0)
            .min_by(|a, b| a.1.total_cmp(&b.1))
        {
            Some((at, _)) => {
                entries[at] += 1;
                free.add(at, row(at));
            }
            None => return step,
        }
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
        *if slope(middle) > 0.0 {
            &mut high
        } else {
            &mut low
        } = middle;
    }
    // Past the last kink, the row that made it is positive and so joins the next step.
    high
}

/// Improves `weights`, which sum to 1, by at most this many `steps`.
/// Returns about how many multiplications that took.
pub(crate) fn minimise(matrix: &[&[f64]], weights: &mut Vec<f64>, steps: usize) -> u64 {
    let (n, mut work) = (weights.len(), 0);
    let times = |vector: &[f64]| {
        matrix
            .iter()
            .map(|row| dot(row, vector))
            .collect::<Vec<_>>()
    };
    let potential = |rows: &[f64]| rows.iter().map(|it| it.max(0.0).powi(2)).sum::<f64>();
    let (mut residual, mut stalls) = (times(weights), 0);
    for _ in 0..steps {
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
        }
        for at in 0..n {
            gram[at * n + at] *= 1.0 + DAMPING;
            (0..at).for_each(|other| gram[other * n + at] = gram[at * n + other]);
        }
        let step = bounded_step(&gram, &slope, weights, &mut work);
        let moving = residual.iter().copied().zip(times(&step));
        let moving: Vec<_> = moving
            .filter(|&(now, change)| now > 0.0 || now + change > 0.0)
            .collect();
        let stretch: f64 = step.iter().sum();
        let length = line_search(|length| {
            let rows = moving
                .iter()
                .map(|(now, change)| (now + length * change).max(0.0) * change);
            rows.sum::<f64>() + before * (length * stretch - 1.0) * stretch
        });
        let mut next: Vec<_> = weights
            .iter()
            .zip(step)
            .map(|(it, change)| (it + length * change).max(0.0))
            .collect();
        let total: f64 = next.iter().sum();
        next.iter_mut().for_each(|weight| *weight /= total);
        residual = times(&next);
        work += (2 * n * matrix.len() + 60 * moving.len()) as u64;
        let after = potential(&residual);
        if after.is_nan() || total.is_nan() || total <= 0.0 || after > before * (1.0 + 1e-14) {
            break;
        }
        *weights = next;
        stalls = if after > STALLED * before {
            stalls + 1
        } else {
            0
        };
        if stalls == 3 {
            break;
        }
    }
    work
}
