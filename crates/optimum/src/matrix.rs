//! Sparse rows of constraints, and what it costs to factor them.

use clarabel::algebra::CscMatrix;

/// A variable and its coefficient.
pub(crate) type Term = (usize, f64);

/// How many multiplications take as long as a step spends on one entry of the factor, outside the
/// factoring itself.
const ENTRY_COST: u64 = 60;
/// The same for one row or variable.
const LINE_COST: u64 = 400;

/// A sparse matrix, a row at a time.
#[derive(Default)]
pub(crate) struct Matrix {
    terms: Vec<Term>,
    ends: Vec<usize>,
}

impl Matrix {
    /// Adds a row, which names each variable at most once.
    pub fn push(&mut self, row: impl IntoIterator<Item = Term>) {
        let start = self.terms.len();
        self.terms.extend(row);
        self.terms[start..].sort_unstable_by_key(|term| term.0);
        self.ends.push(self.terms.len());
    }

    pub fn rows(&self) -> usize {
        self.ends.len()
    }

    pub fn coefficients(&self) -> usize {
        self.terms.len()
    }

    fn row(&self, row: usize) -> &[Term] {
        let start = row.checked_sub(1).map_or(0, |above| self.ends[above]);
        &self.terms[start..self.ends[row]]
    }

    pub fn by_columns(&self, variables: usize) -> CscMatrix<f64> {
        let rows = (0..self.rows()).flat_map(|row| self.row(row).iter().map(move |_| row));
        let (columns, values) = self.terms.iter().copied().unzip();
        CscMatrix::new_from_triplets(self.rows(), variables, rows.collect(), columns, values)
    }

    /// About how many multiplications one step of the solver takes.
    ///
    /// A step factors a symmetric matrix with a line for each variable and each row. How much that
    /// fills in depends on the game's shape far more than on its number of coefficients, so this
    /// orders the lines as the solver will, and reads the cost from the ordering.
    pub fn step_cost(&self, variables: usize) -> u64 {
        let mut starts: Vec<_> = (0..=variables).collect();
        let mut entries: Vec<_> = (0..variables).collect();
        for row in 0..self.rows() {
            entries.extend(self.row(row).iter().map(|term| term.0));
            entries.push(variables + row);
            starts.push(entries.len());
        }
        let lines = variables + self.rows();
        let mut control = amd::Control::default();
        // Clarabel's threshold for setting a dense line aside.
        control.dense *= 1.5;
        let (_, _, info) =
            amd::order(lines, &starts, &entries, &control).expect("a square, sorted pattern");
        info.n_mult_subs_ldl as u64 + ENTRY_COST * info.lnz as u64 + LINE_COST * lines as u64
    }
}
