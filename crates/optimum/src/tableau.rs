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

use crate::number::Number;
use crate::watch::{Halt, Watch};

/// After this many pivots for each line, a solve takes Bland's rule, which cannot cycle.
const PATIENCE: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Variable {
    /// The rows' constants, which head the table.
    Constant,
    Value,
    Excess,
    Column(usize),
    /// How far a row is from binding.
    Slack(usize),
}

pub(crate) struct Tableau<N> {
    lines: Vec<Vec<N>>,
    basic: Vec<Variable>,
    nonbasic: Vec<Variable>,
    pub denominator: N,
    pub penalty: N,
    /// How far below 0 a variable may be.
    pub tolerance: N,
    rows: usize,
    pub pivots: usize,
}

impl<N: Number> Tableau<N> {
    /// A table with `columns` and no rows yet.
    pub fn new(columns: usize, penalty: N) -> Self {
        let fixed = [Variable::Constant, Variable::Value, Variable::Excess];
        Self {
            lines: Vec::new(),
            basic: Vec::new(),
            nonbasic: fixed
                .into_iter()
                .chain((0..columns).map(Variable::Column))
                .collect(),
            denominator: N::one(),
            penalty,
            tolerance: N::noise(),
            rows: 0,
            pivots: 0,
        }
    }

    /// Adds a row with a `coefficient` for each variable, which is 0 for every slack.
    pub fn add_row(&mut self, coefficient: impl Fn(Variable) -> N) {
        let direct = self
            .nonbasic
            .iter()
            .map(|&it| coefficient(it) * &self.denominator);
        let mut new: Vec<_> = direct.collect();
        for (line, &variable) in self.lines.iter().zip(&self.basic) {
            let factor = -coefficient(variable);
            if !factor.is_zero() {
                new.iter_mut()
                    .zip(line)
                    .for_each(|(new, entry)| new.add_product(&factor, entry));
            }
        }
        self.lines.push(new);
        self.basic.push(Variable::Slack(self.rows));
        self.rows += 1;
    }

    /// Adds `column`, with a coefficient in each row.
    pub fn add_column(&mut self, column: usize, coefficients: &[N]) {
        let of = |variable: &Variable| match variable {
            Variable::Slack(row) => Some(&coefficients[*row]).filter(|it| !it.is_zero()),
            _ => None,
        };
        let binding: Vec<_> = self
            .nonbasic
            .iter()
            .map(of)
            .enumerate()
            .filter_map(|it| Some((it.0, it.1?)))
            .collect();
        for (line, variable) in self.lines.iter_mut().zip(&self.basic) {
            let mut entry = of(variable).map_or(N::zero(), |it| it.times(&self.denominator));
            binding
                .iter()
                .for_each(|(at, factor)| entry.add_product(&line[*at], factor));
            line.push(entry);
        }
        self.nonbasic.push(Variable::Column(column));
    }

    /// Makes each of `entering` basic in place of the slack of one of the `binding` rows, as far as they
    /// are independent. The first must be a column and the second `Value`; row 0 must be binding.
    pub fn start_from(
        &mut self,
        entering: &[Variable],
        binding: &[usize],
        watch: &Watch,
    ) -> Result<(), Halt> {
        let mut open = binding.to_vec();
        for (index, variable) in entering.iter().enumerate() {
            watch.check()?;
            let column = self
                .nonbasic
                .iter()
                .position(|it| it == variable)
                .expect("not yet basic");
            let size = |&row: &usize| self.lines[row][column].abs();
            let usable = open.iter().copied().filter(|&row| index > 0 || row == 0);
            let usable = usable.filter(|row| size(row) > N::noise());
            if let Some(row) = usable.max_by(|a, b| order(&size(a), &size(b))) {
                open.retain(|&other| other != row);
                self.pivot(row, column);
            }
        }
        Ok(())
    }

    fn pivot(&mut self, line: usize, column: usize) {
        N::pivot(&mut self.lines, &mut self.denominator, line, column);
        std::mem::swap(&mut self.basic[line], &mut self.nonbasic[column]);
        self.pivots += 1;
    }

    pub fn nonbasic(&self) -> &[Variable] {
        &self.nonbasic
    }

    /// The basic variables with their values, times the denominator.
    pub fn solution(&self) -> impl Iterator<Item = (Variable, &N)> {
        self.basic
            .iter()
            .copied()
            .zip(self.lines.iter().map(|line| &line[0]))
    }

    /// The same if every constant were 0 but the first, and that 1.
    pub fn homogeneous_solution(&self) -> impl Iterator<Item = (Variable, &N)> {
        let first = self
            .nonbasic
            .iter()
            .position(|&it| it == Variable::Slack(0))
            .expect("row 0 binds");
        self.basic
            .iter()
            .copied()
            .zip(self.lines.iter().map(move |line| &line[first]))
    }

    /// The nonbasic variables, with what a unit of each costs the objective, times the denominator. That
    /// of a slack is its row's multiplier.
    pub fn prices(&self) -> impl Iterator<Item = (Variable, N)> {
        self.nonbasic.iter().copied().zip(self.costs())
    }

    fn costs(&self) -> Vec<N> {
        let line = |variable| Some(&self.lines[self.basic.iter().position(|&it| it == variable)?]);
        let mut costs = line(Variable::Value).expect("the value is basic").clone();
        if let Some(excess) = line(Variable::Excess) {
            costs
                .iter_mut()
                .zip(excess)
                .for_each(|(cost, it)| *cost -= it.times(&self.penalty));
        } else if let Some(at) = self.nonbasic.iter().position(|&it| it == Variable::Excess) {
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
    pub fn solve(&mut self, watch: &Watch) -> Result<(), Halt> {
        let patience = PATIENCE * (self.lines.len() + 10);
        // Rounding would otherwise let the two phases undo each other for ever.
        let mut feasible = false;
        for step in 0.. {
            watch.check()?;
            if step > 2 * patience && !N::noise().is_zero() {
                break;
            }
            let bland = step > patience;
            if !feasible && let Some(line) = self.infeasible_line(bland) {
                let column = self.dual_ratio_test(line, bland).ok_or(Halt::Unstable)?;
                self.pivot(line, column);
            } else if let Some(column) = self.improving_column(bland) {
                let line = self
                    .primal_ratio_test(column, bland)
                    .ok_or(Halt::Unstable)?;
                self.pivot(line, column);
                feasible = true;
            } else {
                return Ok(());
            }
        }
        Err(Halt::Unstable)
    }

    /// How steep a direction is, from its first entry and the rest.
    fn steepness<'a>(&self, slope: &N, entries: impl Iterator<Item = &'a N>) -> f64
    where
        N: 'a,
    {
        let square = |entry: &N| entry.over(&self.denominator).powi(2);
        square(slope) / (1.0 + entries.map(square).sum::<f64>())
    }

    fn infeasible_line(&self, bland: bool) -> Option<usize> {
        let lines = self
            .may_leave()
            .filter(|&line| self.lines[line][0] < -self.tolerance.clone());
        if bland {
            return lines.min_by_key(|&line| self.basic[line]);
        }
        let steep = |at: usize| self.steepness(&self.lines[at][0], self.lines[at][1..].iter());
        lines
            .map(|at| (at, steep(at)))
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map(|it| it.0)
    }

    fn improving_column(&self, bland: bool) -> Option<usize> {
        let costs = self.costs();
        let columns = self
            .may_enter()
            .filter(|&column| costs[column] < -N::noise().times(&self.penalty));
        if bland {
            return columns.min_by_key(|&column| self.nonbasic[column]);
        }
        let steep = |at: usize| self.steepness(&costs[at], self.lines.iter().map(|line| &line[at]));
        columns
            .map(|at| (at, steep(at)))
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map(|it| it.0)
    }

    fn primal_ratio_test(&self, column: usize, bland: bool) -> Option<usize> {
        let ratio = |at: usize| {
            (
                at,
                self.lines[at][0].clone(),
                self.lines[at][column].clone(),
            )
        };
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

pub(crate) fn order<N: Number>(a: &N, b: &N) -> Ordering {
    a.partial_cmp(b).unwrap_or(Ordering::Equal)
}

/// Of the (index, numerator, denominator) whose ratio is least up to noise, the one with the largest
/// denominator (Harris, 1973), or with the first of `names`.
fn least_ratio<N: Number>(
    ratios: impl Iterator<Item = (usize, N, N)>,
    names: Option<&Vec<Variable>>,
) -> Option<usize> {
    let usable = ratios.filter(|it| it.2 > N::least_pivot());
    let clamped = usable
        .map(|(at, top, bottom)| (at, if top.is_negative() { N::zero() } else { top }, bottom));
    let ratios: Vec<_> = clamped.collect();
    let loose = ratios
        .iter()
        .map(|(_, top, bottom)| (N::noise() + top, bottom));
    let (top, bottom) = loose.min_by(|a, b| order(&a.0.times(b.1), &b.0.times(a.1)))?;
    let least = ratios
        .iter()
        .filter(|it| it.1.times(bottom) <= top.times(&it.2));
    let chosen = match names {
        Some(names) => least.min_by_key(|it| names[it.0]),
        None => least.max_by(|a, b| order(&a.2, &b.2)),
    };
    chosen.map(|it| it.0)
}
