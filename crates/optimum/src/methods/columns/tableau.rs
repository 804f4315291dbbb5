//! The simplex method on a dense table that gains rows and columns between solves.
//!
//! The program is: maximize `Value` − penalty · `Excess`, where each row says that a sum of multiples
//! of `Value`, `Excess` and the columns is at most a constant. Row 0 holds with equality, `Value` is
//! free, and all else is at least 0. A line of the table reads
//!
//! ```text
//! denominator · basic = line[0] − Σⱼ line[j] · nonbasic[j]
//! ```

use std::cmp::Ordering;
use std::ops::Range;

use icfr_control::Control;

use crate::give_up::{Attempt, GiveUp};
use crate::model::number::{Cell, Number};

/// After this many pivots for each line, a solve takes Bland's rule, which cannot cycle.
const PATIENCE: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Variable {
    /// The rows' constants, which head the table.
    Constant,
    Value,
    Excess,
    Column(usize),
    /// How far a row is from binding.
    Slack(usize),
}

pub(super) struct Tableau<N> {
    lines: Vec<Vec<N>>,
    basic: Vec<Variable>,
    nonbasic: Vec<Variable>,
    pub denominator: N,
    pub penalty: N,
    /// How far below 0 a variable may be.
    pub tolerance: N,
}

impl<N: Number> Tableau<N> {
    pub fn new(penalty: N) -> Self {
        Self {
            lines: Vec::new(),
            basic: Vec::new(),
            nonbasic: Vec::new(),
            denominator: N::one(),
            penalty,
            tolerance: N::NOISE,
        }
    }

    /// Starts again with so many `columns` and no rows.
    pub fn clear(&mut self, columns: usize) {
        (self.lines, self.basic, self.denominator) = (Vec::new(), Vec::new(), N::one());
        self.nonbasic = vec![Variable::Constant, Variable::Value, Variable::Excess];
        self.nonbasic.extend((0..columns).map(Variable::Column));
    }

    /// Adds a row with a `coefficient` for each variable, which is 0 for every slack.
    pub fn add_row(&mut self, coefficient: impl Fn(Variable) -> N) {
        let direct = |&variable: &Variable| coefficient(variable) * &self.denominator;
        let mut new: Vec<_> = self.nonbasic.iter().map(direct).collect();
        for (line, &variable) in self.lines.iter().zip(&self.basic) {
            let factor = -coefficient(variable);
            if !factor.is_zero() {
                for (new, entry) in new.iter_mut().zip(line) {
                    new.add_product(&factor, entry);
                }
            }
        }
        self.lines.push(new);
        self.basic.push(Variable::Slack(self.basic.len()));
    }

    /// Adds `column`, with a coefficient in each row.
    pub fn add_column(&mut self, column: usize, coefficients: &[N]) {
        let of = |variable: &Variable| match variable {
            Variable::Slack(row) => Some(&coefficients[*row]).filter(|it| !it.is_zero()),
            _ => None,
        };
        let factor = |at: usize| Some((at, of(&self.nonbasic[at])?));
        let binding: Vec<_> = (0..self.nonbasic.len()).filter_map(factor).collect();
        for (line, variable) in self.lines.iter_mut().zip(&self.basic) {
            let mut entry = of(variable).map_or(N::zero(), |it| it.times(&self.denominator));
            for (at, factor) in &binding {
                entry.add_product(&line[*at], factor);
            }
            line.push(entry);
        }
        self.nonbasic.push(Variable::Column(column));
    }

    /// Makes each of `entering` basic in place of the slack of one of the `binding` rows, as far as they
    /// are independent. The first must be a column and the second `Value`; row 0 must be binding.
    pub fn start_from(
        &mut self,
        entering: &[Variable],
        mut binding: Vec<usize>,
        control: &Control,
    ) -> Attempt {
        for (index, &variable) in entering.iter().enumerate() {
            control.check()?;
            let column = self.column_of(variable).expect("not yet basic");
            let size = |&row: &usize| self.lines[row][column].abs();
            let usable = binding.iter().copied().filter(|&row| index > 0 || row == 0);
            let usable = usable.filter(|row| size(row) > N::NOISE);
            if let Some(row) = usable.max_by(|a, b| order(&size(a), &size(b))) {
                binding.retain(|&other| other != row);
                self.pivot(row, column, control)?;
            }
        }
        Ok(())
    }

    fn pivot(&mut self, line: usize, column: usize, control: &Control) -> Attempt {
        std::mem::swap(&mut self.basic[line], &mut self.nonbasic[column]);
        let at = Cell { line, column };
        N::pivot(&mut self.lines, &mut self.denominator, at, control)
    }

    fn column_of(&self, variable: Variable) -> Option<usize> {
        self.nonbasic.iter().position(|&it| it == variable)
    }

    fn line_of(&self, variable: Variable) -> Option<&Vec<N>> {
        Some(&self.lines[self.basic.iter().position(|&it| it == variable)?])
    }

    pub fn is_basic(&self, variable: Variable) -> bool {
        self.basic.contains(&variable)
    }

    /// Each basic column, with its line.
    fn column_lines(&self) -> impl Iterator<Item = (usize, &Vec<N>)> {
        (self.basic.iter().zip(&self.lines)).filter_map(|(variable, line)| match variable {
            Variable::Column(column) => Some((*column, line)),
            _ => None,
        })
    }

    pub fn basic_columns(&self) -> Vec<usize> {
        self.column_lines().map(|it| it.0).collect()
    }

    /// Which of `rows` bind, counting from the first of them.
    pub fn binding(&self, rows: Range<usize>) -> Vec<usize> {
        let row = |&variable: &Variable| match variable {
            Variable::Slack(row) if rows.contains(&row) => Some(row - rows.start),
            _ => None,
        };
        self.nonbasic.iter().filter_map(row).collect()
    }

    /// The columns whose entry `at` a place of their line is positive, with that entry.
    fn positive(&self, at: usize) -> Vec<(usize, N)> {
        let positive = self.column_lines().filter(|it| it.1[at] > N::zero());
        positive.map(|it| (it.0, it.1[at].clone())).collect()
    }

    /// The columns of positive weight, with their weights times the denominator.
    pub fn weights(&self) -> Vec<(usize, N)> {
        self.positive(0)
    }

    /// The same if every constant were 0 but the first, unless a variable would then be below `least`.
    pub fn unperturbed_weights(&self, least: &N) -> Option<Vec<(usize, N)>> {
        let first = self.column_of(Variable::Slack(0)).expect("row 0 binds");
        let is_feasible = self.may_leave().all(|it| self.lines[it][first] > *least);
        is_feasible.then(|| self.positive(first))
    }

    /// What any deviation may gain in the present solution, times the denominator.
    pub fn excess(&self) -> N {
        (self.line_of(Variable::Excess)).map_or(N::zero(), |line| line[0].clone())
    }

    /// Each row's multiplier, times the denominator. Only that of row 0 may be negative.
    pub fn multipliers(&self) -> Vec<N> {
        let mut multipliers = vec![N::zero(); self.lines.len()];
        for (&variable, cost) in self.nonbasic.iter().zip(self.costs()) {
            match variable {
                Variable::Slack(row) if row == 0 || cost > N::zero() => multipliers[row] = cost,
                _ => {}
            }
        }
        multipliers
    }

    /// What a unit of each nonbasic variable costs the objective, times the denominator.
    fn costs(&self) -> Vec<N> {
        let mut costs = self.line_of(Variable::Value).expect("it is basic").clone();
        if let Some(excess) = self.line_of(Variable::Excess) {
            for (cost, entry) in costs.iter_mut().zip(excess) {
                *cost -= entry.times(&self.penalty);
            }
        } else if let Some(at) = self.column_of(Variable::Excess) {
            costs[at].add_product(&self.penalty, &self.denominator);
        }
        costs
    }

    fn may_enter(&self) -> impl Iterator<Item = usize> + Clone {
        (1..self.nonbasic.len()).filter(|&at| self.nonbasic[at] != Variable::Slack(0))
    }

    fn may_leave(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.basic.len()).filter(|&at| self.basic[at] != Variable::Value)
    }

    /// Pivots to an optimum. Only floats can fail to.
    pub fn solve(&mut self, control: &Control) -> Attempt {
        let patience = PATIENCE * (self.lines.len() + 10);
        // Rounding would otherwise let the two phases undo each other for ever.
        let mut feasible = false;
        for step in 0.. {
            control.check()?;
            if step > 2 * patience && !N::NOISE.is_zero() {
                break;
            }
            let bland = step > patience;
            if !feasible && let Some(line) = self.infeasible_line(bland) {
                let column = self.dual_ratio_test(line, bland).ok_or(GiveUp::Unstable)?;
                self.pivot(line, column, control)?;
            } else if let Some(column) = self.improving_column(bland) {
                let line = (self.primal_ratio_test(column, bland)).ok_or(GiveUp::Unstable)?;
                self.pivot(line, column, control)?;
                feasible = true;
            } else {
                return Ok(());
            }
        }
        Err(GiveUp::Unstable)
    }

    /// How steep a direction is, from its first entry and the rest.
    fn steepness<'a>(&'a self, slope: &N, entries: impl Iterator<Item = &'a N>) -> f64 {
        let square = |entry: &N| entry.over(&self.denominator).powi(2);
        square(slope) / (1.0 + entries.map(square).sum::<f64>())
    }

    fn infeasible_line(&self, bland: bool) -> Option<usize> {
        let is_infeasible = |&line: &usize| self.lines[line][0] < -self.tolerance.clone();
        let steep = |at: usize| self.steepness(&self.lines[at][0], self.lines[at][1..].iter());
        let lines = self.may_leave().filter(is_infeasible);
        steepest(lines, steep, bland.then_some(&self.basic))
    }

    fn improving_column(&self, bland: bool) -> Option<usize> {
        let (costs, noise) = (self.costs(), -N::NOISE.times(&self.penalty));
        let steep = |at: usize| self.steepness(&costs[at], self.lines.iter().map(|line| &line[at]));
        let columns = self.may_enter().filter(|&column| costs[column] < noise);
        steepest(columns, steep, bland.then_some(&self.nonbasic))
    }

    fn primal_ratio_test(&self, column: usize, bland: bool) -> Option<usize> {
        let entry = |line: usize, column: usize| self.lines[line][column].clone();
        let ratio = |at: usize| (at, entry(at, 0), entry(at, column));
        least_ratio(self.may_leave().map(ratio), bland.then_some(&self.basic))
    }

    /// Bland's rule ends only where no cost is negative, so it takes them all as 0.
    fn dual_ratio_test(&self, line: usize, bland: bool) -> Option<usize> {
        let costs = if bland {
            vec![N::zero(); self.nonbasic.len()]
        } else {
            self.costs()
        };
        let ratio = |at: usize| (at, costs[at].clone(), -self.lines[line][at].clone());
        least_ratio(self.may_enter().map(ratio), bland.then_some(&self.nonbasic))
    }
}

pub(super) fn order<N: Number>(a: &N, b: &N) -> Ordering {
    a.partial_cmp(b).unwrap_or(Ordering::Equal)
}

/// The steepest of `candidates`, or the one with the first of `names`.
fn steepest(
    candidates: impl Iterator<Item = usize>,
    steepness: impl Fn(usize) -> f64,
    names: Option<&Vec<Variable>>,
) -> Option<usize> {
    if let Some(names) = names {
        return candidates.min_by_key(|&at| names[at]);
    }
    let rated = candidates.map(|at| (at, steepness(at)));
    rated.max_by(|a, b| a.1.total_cmp(&b.1)).map(|it| it.0)
}

/// Of the (index, numerator, denominator) whose ratio is least up to noise, the one with the largest
/// denominator (Harris, 1973), or with the first of `names`.
fn least_ratio<N: Number>(
    ratios: impl Iterator<Item = (usize, N, N)>,
    names: Option<&Vec<Variable>>,
) -> Option<usize> {
    let mut usable: Vec<_> = ratios.filter(|it| it.2 > N::LEAST_PIVOT).collect();
    (usable.iter_mut().filter(|it| it.1.is_negative())).for_each(|it| it.1.set_zero());
    let loose = usable.iter().map(|it| (N::NOISE + &it.1, &it.2));
    let (top, bottom) = loose.min_by(|a, b| order(&a.0.times(b.1), &b.0.times(a.1)))?;
    let least = (usable.iter()).filter(|it| it.1.times(bottom) <= top.times(&it.2));
    let chosen = match names {
        Some(names) => least.min_by_key(|it| names[it.0]),
        None => least.max_by(|a, b| order(&a.2, &b.2)),
    };
    chosen.map(|it| it.0)
}
