//! The linear program over some profiles and some deviations, which grows by those that it lacks.

use fastrand::Rng;
use icfr_control::Control;

use super::column::Column;
use super::cut::Cut;
use super::tableau::{Tableau, Variable, order};
use crate::give_up::Attempt;
use crate::model::bound::Lagrangian;
use crate::model::choices::Plans;
use crate::model::number::{Number, sum};
use crate::model::objective::Problem;
use crate::model::primal::Primal;
use crate::model::program::{Constraint, Program};

/// Each deviation may gain between one and two times this much noise. Nearly all constants are
/// otherwise 0, and the simplex method would wander among ties.
const PERTURBATION: u32 = 100;

/// The profiles in use and the deviations that bind, from which another program can start.
#[derive(Clone)]
pub(super) struct Basis {
    columns: Vec<Column>,
    cuts: Vec<Cut>,
    /// Which forms bind.
    forms: Vec<usize>,
    has_excess: bool,
}

impl Basis {
    /// The profile that always takes the first action.
    pub fn first(program: &Program) -> Self {
        Self {
            columns: vec![Column::new(program, Plans::new())],
            cuts: Vec::new(),
            forms: vec![0],
            has_excess: false,
        }
    }

    pub fn len(&self) -> usize {
        self.columns.len()
    }
}

/// Row 0, the convexity row, sums the weights of the columns. A row for each form then keeps the value
/// below it, and a row for each cut keeps its gain below the excess, so that there is always a solution.
pub(super) struct Master<'a, N> {
    pub problem: &'a Problem<'a, N>,
    control: &'a Control,
    pub tableau: Tableau<N>,
    pub columns: Vec<Column>,
    cuts: Vec<Cut>,
    /// For each column, its coefficient in each row.
    matrix: Vec<Vec<N>>,
    solves: usize,
    pub is_perturbed: bool,
    rng: Rng,
}

impl<'a, N: Number> Master<'a, N> {
    pub fn new(
        problem: &'a Problem<'a, N>,
        basis: Basis,
        penalty: N,
        control: &'a Control,
    ) -> Attempt<Self> {
        let mut master = Self {
            problem,
            control,
            tableau: Tableau::new(penalty),
            columns: basis.columns,
            cuts: basis.cuts,
            matrix: Vec::new(),
            solves: 0,
            is_perturbed: true,
            rng: Rng::with_seed(0),
        };
        master.cuts.iter_mut().for_each(|cut| cut.last_used = 0);
        for column in 0..master.columns.len() {
            control.check()?;
            master.columns[column].last_used = 0;
            (master.matrix).push(master.coefficients(&master.columns[column]));
        }
        let forms = basis.forms.iter().map(|form| 1 + form);
        let binding = forms.chain(master.first_cut()..master.rows()).chain([0]);
        master.rebuild(0..master.columns.len(), basis.has_excess, binding.collect())?;
        Ok(master)
    }

    fn first_cut(&self) -> usize {
        1 + self.problem.forms.len()
    }

    pub fn rows(&self) -> usize {
        self.first_cut() + self.cuts.len()
    }

    /// About how much memory it takes in floats.
    pub fn bytes(&self) -> usize {
        let cuts = self.cuts.iter().map(|cut| 4 * cut.entries.len());
        let listed: usize = self.columns.iter().map(Column::bytes).chain(cuts).sum();
        listed + 24 * self.rows() * self.columns.len()
    }

    fn coefficients(&self, column: &Column) -> Vec<N> {
        let (program, payoffs) = (self.problem.program, &self.problem.payoffs.terms);
        let roots = &program.choices.roots;
        let earned = |player: usize| column.earned(program.terms_from(roots[player]), payoffs);
        let forms = (self.problem.forms.iter()).map(|form| -form.value(earned, &N::one()));
        let cuts = self.cuts.iter().map(|cut| cut.gain(self.problem, column));
        [N::one()].into_iter().chain(forms).chain(cuts).collect()
    }

    fn write_row(&mut self, row: usize) {
        let cut = row.checked_sub(self.first_cut()).map(|cut| &self.cuts[cut]);
        self.tableau.add_row(|variable| match (variable, cut) {
            (Variable::Column(column), _) => self.matrix[column][row].clone(),
            (Variable::Constant, None) if row == 0 => N::one(),
            (Variable::Value, None) if row > 0 => N::one(),
            (Variable::Constant, Some(cut)) if self.is_perturbed => {
                N::NOISE * N::from(cut.perturbation)
            }
            (Variable::Excess, Some(_)) => -N::one(),
            _ => N::zero(),
        });
    }

    /// Computes the table afresh, with the `basic` columns and the `binding` rows.
    fn rebuild(
        &mut self,
        basic: impl Iterator<Item = usize>,
        has_excess: bool,
        binding: Vec<usize>,
    ) -> Attempt {
        let mut entering: Vec<_> = basic.map(Variable::Column).collect();
        entering.insert(1, Variable::Value);
        entering.extend(has_excess.then_some(Variable::Excess));
        self.tableau.clear(self.columns.len());
        (0..self.rows()).for_each(|row| self.write_row(row));
        self.tableau.start_from(&entering, binding, self.control)
    }

    pub fn solve(&mut self) -> Attempt {
        self.tableau.solve(self.control)?;
        self.solves += 1;
        self.mark_used();
        Ok(())
    }

    fn mark_used(&mut self) {
        for column in self.tableau.basic_columns() {
            self.columns[column].last_used = self.solves;
        }
        for cut in self.tableau.binding(self.first_cut()..self.rows()) {
            self.cuts[cut].last_used = self.solves;
        }
    }

    /// There is none if the table was halted as it began to be computed afresh, or rounding has emptied it.
    pub fn basis(&self) -> Option<Basis> {
        let columns = self.tableau.basic_columns();
        let cuts = self.tableau.binding(self.first_cut()..self.rows());
        (self.tableau.is_basic(Variable::Value) && !columns.is_empty()).then(|| Basis {
            columns: columns.iter().map(|&it| self.columns[it].clone()).collect(),
            cuts: cuts.iter().map(|&it| self.cuts[it].clone()).collect(),
            forms: self.tableau.binding(1..self.first_cut()),
            has_excess: self.tableau.is_basic(Variable::Excess),
        })
    }

    /// Forgets the columns and cuts that the last `solves` did not use, and computes the table afresh,
    /// which clears it of rounding errors.
    pub fn tidy(&mut self, solves: usize) -> Attempt {
        self.mark_used();
        let is_recent = |used: usize| used + solves >= self.solves;
        let columns: Vec<_> = (self.columns.iter().map(|it| is_recent(it.last_used))).collect();
        let mut rows = vec![true; self.first_cut()];
        rows.extend(self.cuts.iter().map(|it| is_recent(it.last_used)));
        let moved = |kept: &[bool], at: usize| kept[..at].iter().filter(|&&it| it).count();
        let basic = self.tableau.basic_columns().into_iter();
        let mut binding = self.tableau.binding(0..rows.len());
        binding.iter_mut().for_each(|row| *row = moved(&rows, *row));
        self.cuts.retain(|it| is_recent(it.last_used));
        keep(&mut self.columns, &columns);
        keep(&mut self.matrix, &columns);
        self.matrix.iter_mut().for_each(|it| keep(it, &rows));
        let has_excess = self.tableau.is_basic(Variable::Excess);
        self.rebuild(basic.map(|it| moved(&columns, it)), has_excess, binding)
    }

    /// From now on, no deviation may gain more than about `tolerance`.
    pub fn unperturb(&mut self, tolerance: N) -> Attempt {
        (self.is_perturbed, self.tableau.tolerance) = (false, tolerance);
        self.tidy(self.solves)
    }

    /// ξ for columns with these weights.
    pub fn mix(&self, weights: &[(usize, N)]) -> Vec<N> {
        let mut xi = vec![N::zero(); self.problem.program.len()];
        for (column, weight) in weights {
            for &product in &self.columns[*column].products {
                xi[product as usize] += weight;
            }
        }
        xi
    }

    /// What `constraint` may gain `at` a point without getting a cut.
    fn leeway(&self, constraint: &Constraint, at: &Primal<N>) -> N {
        if self.is_perturbed {
            return N::NOISE * N::from(3 * PERTURBATION);
        }
        let rounding = at.obeying(constraint).abs() * N::NOISE / N::from(100);
        rounding + &self.tableau.tolerance + &self.tableau.tolerance
    }

    /// Adds the best deviation of up to `most` constraints that gain more than the excess `at` a point.
    /// Returns how many it added, and each player's largest gain.
    pub fn separate(&mut self, at: &Primal<N>, most: usize) -> Attempt<(usize, Vec<N>)> {
        let (excess, mut violated) = (self.tableau.excess(), Vec::new());
        let largest = at.violations(self.control, |constraint, gain| {
            let allowed = self.leeway(constraint, at) + &excess;
            violated.extend((gain > allowed).then_some((constraint, gain)));
        })?;
        violated.sort_by(|a, b| order(&b.1, &a.1));
        violated.truncate(most);
        for &(&constraint, _) in &violated {
            self.control.check()?;
            let perturbation = self.rng.u32(PERTURBATION..2 * PERTURBATION);
            let mut cut = Cut::best(constraint, at, perturbation);
            cut.last_used = self.solves;
            for (coefficients, column) in self.matrix.iter_mut().zip(&self.columns) {
                coefficients.push(cut.gain(self.problem, column));
            }
            self.cuts.push(cut);
            self.write_row(self.rows() - 1);
        }
        Ok((violated.len(), largest))
    }

    /// The Lagrangian of the present multipliers, and the convexity row's dual, which the reduced costs of
    /// a new column must exceed.
    pub fn lagrangian(&self) -> Attempt<(Lagrangian<N>, N)> {
        let (problem, multipliers) = (self.problem, self.tableau.multipliers());
        let (shares, on_cuts) = multipliers[1..].split_at(problem.forms.len());
        let mut costs = vec![N::zero(); problem.program.len()];
        let mut weights = problem.weights(shares);
        for (cut, multiplier) in self.cuts.iter().zip(on_cuts).filter(|it| !it.1.is_zero()) {
            cut.charge(problem, multiplier, &mut costs, &mut weights);
        }
        self.control.check()?;
        problem.credit(weights, &mut costs);
        let lagrangian = Lagrangian {
            reduced_costs: costs,
            shares: shares.to_vec(),
            total: sum(on_cuts),
        };
        Ok((lagrangian, -problem.constant(shares) + &multipliers[0]))
    }

    pub fn add(&mut self, mut column: Column) {
        let coefficients = self.coefficients(&column);
        self.tableau.add_column(self.columns.len(), &coefficients);
        column.last_used = self.solves;
        self.columns.push(column);
        self.matrix.push(coefficients);
    }
}

fn keep<T>(items: &mut Vec<T>, kept: &[bool]) {
    let mut kept = kept.iter();
    items.retain(|_| *kept.next().expect("a flag for each item"));
}

#[test]
fn a_table_that_was_stopped_half_built_offers_no_basis() {
    use crate::{give_up::GiveUp, model::Model, settings::Search};

    let game = icfr_testkit::random_game(0, icfr_testkit::Shape::small(2));
    let (search, control) = (Search::default(), Control::new());
    let model = Model::new(&game, &search, &control).unwrap();
    let problem = model.problem(&search.goal, &control).unwrap();
    let mut master = Master::new(&problem, Basis::first(problem.program), 1.0, &control).unwrap();
    assert!(master.basis().is_some());
    control.stop();
    assert_eq!(master.tidy(0), Err(GiveUp::Halted));
    assert!(master.basis().is_none());
}
