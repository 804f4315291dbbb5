//! The linear program over some profiles and some deviations, which grows by those that it lacks.

use fastrand::Rng;

use crate::bound::Lagrangian;
use crate::choices::Plans;
use crate::number::Number;
use crate::payoffs::Objective;
use crate::program::{Play, Program, Switch, sum};
use crate::tableau::{Tableau, Variable, order};
use crate::watch::{Halt, Watch};

/// Each deviation may gain between one and two times this much noise. Nearly all constants are
/// otherwise 0, and the simplex method would wander among ties.
const PERTURBATION: u32 = 100;

/// A pure deviation: a switch, and which of its entries the play after it leads to.
#[derive(Clone)]
pub(crate) struct Cut {
    switch: usize,
    entries: Vec<u32>,
    perturbation: u32,
}

/// A pure profile.
#[derive(Clone)]
pub(crate) struct Column {
    pub plans: Plans,
    /// The products that it takes, as a list and as bits.
    products: Vec<u32>,
    bits: Vec<u64>,
    /// The terms that it takes, in order.
    terms: Vec<u32>,
}

impl Column {
    pub fn new(program: &Program, plans: Plans) -> Self {
        let taken = program.choices.taken(&plans);
        let takes = |&product: &u32| {
            program
                .product(product as usize)
                .iter()
                .all(|&it| taken[it as usize])
        };
        let mut column = Self {
            plans,
            products: (0..program.len() as u32).filter(takes).collect(),
            bits: vec![0; program.len().div_ceil(64)],
            terms: Vec::new(),
        };
        for &product in &column.products {
            column.bits[product as usize / 64] |= 1 << (product % 64);
        }
        let terms = (0..)
            .zip(&program.terms)
            .filter(|it| column.takes(it.1.leaf));
        column.terms = terms.map(|it| it.0).collect();
        column
    }

    #[inline]
    fn takes(&self, product: u32) -> bool {
        self.bits[product as usize / 64] >> (product % 64) & 1 == 1
    }

    pub fn worth<N: Number>(&self, worths: &[N]) -> N {
        self.products
            .iter()
            .fold(N::zero(), |sum, &product| sum + &worths[product as usize])
    }

    fn bytes(&self) -> usize {
        4 * (self.plans.len() + self.products.len() + self.terms.len()) + 8 * self.bits.len()
    }
}

/// The profiles in use and the deviations that bind, from which another program can start.
#[derive(Clone)]
pub(crate) struct Basis {
    columns: Vec<Column>,
    cuts: Vec<Cut>,
    /// Which forms bind.
    forms: Vec<usize>,
    excess: bool,
}

impl Basis {
    /// The profile that always takes the first action.
    pub fn first(program: &Program) -> Self {
        Self {
            columns: vec![Column::new(program, Plans::new())],
            cuts: Vec::new(),
            forms: vec![0],
            excess: false,
        }
    }

    pub fn len(&self) -> usize {
        self.columns.len()
    }
}

/// Row 0 sums the weights of the columns. A row for each form then keeps the value below it, and a row
/// for each cut keeps its gain below the excess, so that there is always a solution.
pub(crate) struct Master<'a, N> {
    program: &'a Program,
    payoffs: &'a [N],
    objective: &'a Objective<N>,
    pub tableau: Tableau<N>,
    pub columns: Vec<Column>,
    cuts: Vec<Cut>,
    /// For each column, its coefficient in each row.
    matrix: Vec<Vec<N>>,
    /// For each column and for each cut, the last solve in which it had weight or was binding.
    used: [Vec<usize>; 2],
    solves: usize,
    pub is_perturbed: bool,
    rng: Rng,
}

impl<'a, N: Number> Master<'a, N> {
    pub fn new(
        (program, payoffs, objective): (&'a Program, &'a [N], &'a Objective<N>),
        basis: Basis,
        penalty: N,
        watch: &Watch,
    ) -> Result<Self, Halt> {
        let mut master = Self {
            program,
            payoffs,
            objective,
            tableau: Tableau::new(0, penalty),
            used: [vec![0; basis.columns.len()], vec![0; basis.cuts.len()]],
            columns: basis.columns,
            cuts: basis.cuts,
            matrix: Vec::new(),
            solves: 0,
            is_perturbed: true,
            rng: Rng::with_seed(0),
        };
        for column in &master.columns {
            watch.check()?;
            master.matrix.push(master.coefficients(column));
        }
        let mut entering: Vec<_> = (0..master.columns.len()).map(Variable::Column).collect();
        entering.insert(1, Variable::Value);
        entering.extend(basis.excess.then_some(Variable::Excess));
        let forms = basis.forms.iter().map(|form| 1 + form);
        let binding = forms.chain(master.first_cut()..master.rows()).chain([0]);
        master.rebuild(&entering, &binding.collect::<Vec<_>>(), watch)?;
        Ok(master)
    }

    fn first_cut(&self) -> usize {
        1 + self.objective.forms.len()
    }

    pub fn rows(&self) -> usize {
        self.first_cut() + self.cuts.len()
    }

    /// About how much memory it takes in floats.
    pub fn bytes(&self) -> u64 {
        let cuts = self.cuts.iter().map(|cut| 4 * cut.entries.len());
        let listed: usize = self.columns.iter().map(Column::bytes).chain(cuts).sum();
        (listed + 24 * self.rows() * self.columns.len()) as u64
    }

    /// What `column` earns by obeying from some neighbouring sequences on.
    fn earned(&self, column: &Column, terms: crate::choices::Span) -> N {
        let from = &column.terms[column.terms.partition_point(|&term| term < terms.start)..];
        let inside = from.iter().take_while(|&&term| term < terms.end);
        inside.fold(N::zero(), |sum, &term| sum + &self.payoffs[term as usize])
    }

    fn gain(&self, cut: &Cut, column: &Column) -> N {
        let switch = &self.program.switches[cut.switch];
        let (products, terms) = (
            self.program.entries(switch),
            self.program.terms_from(switch.start),
        );
        let taken = cut
            .entries
            .iter()
            .filter(|&&entry| column.takes(products[entry as usize]));
        let deviating = taken.fold(N::zero(), |sum, entry| {
            sum + &self.payoffs[(terms.start + entry) as usize]
        });
        deviating - self.earned(column, self.program.terms_of(switch.obeyed))
    }

    fn coefficients(&self, column: &Column) -> Vec<N> {
        let earned = |player: usize| {
            self.earned(
                column,
                self.program.terms_from(self.program.choices.roots[player]),
            )
        };
        let forms = self
            .objective
            .forms
            .iter()
            .map(|form| -form.value(earned, &N::one()));
        let cuts = self.cuts.iter().map(|cut| self.gain(cut, column));
        [N::one()].into_iter().chain(forms).chain(cuts).collect()
    }

    fn write_row(&mut self, row: usize) {
        let cut = row.checked_sub(self.first_cut()).map(|cut| &self.cuts[cut]);
        self.tableau.add_row(|variable| match (variable, cut) {
            (Variable::Column(column), _) => self.matrix[column][row].clone(),
            (Variable::Constant, None) if row == 0 => N::one(),
            (Variable::Value, None) if row > 0 => N::one(),
            (Variable::Constant, Some(cut)) if self.is_perturbed => noise(cut.perturbation),
            (Variable::Excess, Some(_)) => -N::one(),
            _ => N::zero(),
        });
    }

    fn rebuild(
        &mut self,
        entering: &[Variable],
        binding: &[usize],
        watch: &Watch,
    ) -> Result<(), Halt> {
        let tolerance = self.tableau.tolerance.clone();
        self.tableau = Tableau::new(self.columns.len(), self.tableau.penalty.clone());
        self.tableau.tolerance = tolerance;
        (0..self.rows()).for_each(|row| self.write_row(row));
        self.tableau.start_from(entering, binding, watch)
    }

    pub fn solve(&mut self, watch: &Watch) -> Result<(), Halt> {
        self.tableau.solve(watch)?;
        self.solves += 1;
        for column in self.basic_columns() {
            self.used[0][column] = self.solves;
        }
        for cut in self.binding(self.first_cut()..self.rows()) {
            self.used[1][cut] = self.solves;
        }
        Ok(())
    }

    fn basic_columns(&self) -> Vec<usize> {
        let column = |(variable, _)| {
            if let Variable::Column(it) = variable {
                Some(it)
            } else {
                None
            }
        };
        self.tableau.solution().filter_map(column).collect()
    }

    /// Which of `rows` bind, counting from the first of them.
    fn binding(&self, rows: std::ops::Range<usize>) -> Vec<usize> {
        let row = |&variable: &Variable| match variable {
            Variable::Slack(row) if rows.contains(&row) => Some(row - rows.start),
            _ => None,
        };
        self.tableau.nonbasic().iter().filter_map(row).collect()
    }

    /// There is none if the table was stopped as it began to be computed afresh, or rounding has emptied it.
    pub fn basis(&self) -> Option<Basis> {
        let cuts = self.binding(self.first_cut()..self.rows());
        let has_begun =
            !self.tableau.nonbasic().contains(&Variable::Value) && !self.basic_columns().is_empty();
        has_begun.then(|| Basis {
            columns: self
                .basic_columns()
                .iter()
                .map(|&it| self.columns[it].clone())
                .collect(),
            cuts: cuts.iter().map(|&it| self.cuts[it].clone()).collect(),
            forms: self.binding(1..self.first_cut()),
            excess: !self.tableau.nonbasic().contains(&Variable::Excess),
        })
    }

    /// Forgets the columns and cuts that the last `solves` did not use, and computes the table afresh,
    /// which clears it of rounding errors.
    pub fn tidy(&mut self, solves: usize, watch: &Watch) -> Result<(), Halt> {
        let (basic, mut binding) = (self.basic_columns(), self.binding(0..self.rows()));
        let excess = !self.tableau.nonbasic().contains(&Variable::Excess);
        let recent = |used: &Vec<usize>| used.iter().map(|it| it + solves >= self.solves).collect();
        let [mut columns, cuts]: [Vec<bool>; 2] = self.used.each_ref().map(recent);
        let mut rows = [vec![true; self.first_cut()], cuts].concat();
        basic.iter().for_each(|&column| columns[column] = true);
        binding.iter().for_each(|&row| rows[row] = true);
        let cuts = &rows[self.first_cut()..];
        keep(&mut self.columns, &columns);
        keep(&mut self.used[0], &columns);
        keep(&mut self.matrix, &columns);
        keep(&mut self.cuts, cuts);
        keep(&mut self.used[1], cuts);
        self.matrix
            .iter_mut()
            .for_each(|column| keep(column, &rows));
        let moved = |kept: &[bool], at: usize| kept[..at].iter().filter(|&&it| it).count();
        let mut entering: Vec<_> = basic
            .iter()
            .map(|&it| Variable::Column(moved(&columns, it)))
            .collect();
        entering.insert(1, Variable::Value);
        entering.extend(excess.then_some(Variable::Excess));
        binding.iter_mut().for_each(|row| *row = moved(&rows, *row));
        self.rebuild(&entering, &binding, watch)
    }

    /// From now on, no deviation may gain more than about `tolerance`.
    pub fn unperturb(&mut self, tolerance: N, watch: &Watch) -> Result<(), Halt> {
        (self.is_perturbed, self.tableau.tolerance) = (false, tolerance);
        self.tidy(self.solves, watch)
    }

    /// The columns of positive weight in a solution of the tableau.
    pub fn weights<'b>(solution: impl Iterator<Item = (Variable, &'b N)>) -> Vec<(usize, N)>
    where
        N: 'b,
    {
        let weight = |(variable, weight): (_, &N)| match variable {
            Variable::Column(column) if *weight > N::zero() => Some((column, weight.clone())),
            _ => None,
        };
        solution.filter_map(weight).collect()
    }

    /// What any deviation may gain in the present solution, times the tableau's denominator.
    pub fn excess(&self) -> N {
        let found = self.tableau.solution().find(|it| it.0 == Variable::Excess);
        found.map_or(N::zero(), |it| it.1.clone())
    }

    /// ξ for columns with these weights.
    pub fn mix(&self, weights: &[(usize, N)]) -> Vec<N> {
        let mut xi = vec![N::zero(); self.program.len()];
        for (column, weight) in weights {
            self.columns[*column]
                .products
                .iter()
                .for_each(|&it| xi[it as usize] += weight);
        }
        xi
    }

    /// What `switch` may gain under `play` without getting a cut.
    fn allowance(&self, switch: &Switch, play: &Play<'_, N>) -> N {
        if self.is_perturbed {
            return noise(3 * PERTURBATION);
        }
        let obeyed = sum(&play.obedience[switch.obeyed.range()]).abs();
        let rounding = obeyed * N::noise() / N::from_u8(100).expect("a small number");
        rounding + &self.tableau.tolerance + &self.tableau.tolerance
    }

    /// Adds the best deviation of up to `most` switches that gain more than the excess under `play`.
    /// Returns how many it added, and each player's largest gain.
    pub fn separate(&mut self, play: &Play<'_, N>, most: usize) -> (usize, Vec<N>) {
        let (program, excess) = (self.program, self.excess());
        let mut values = vec![N::zero(); program.choices.sequences()];
        let (mut gaining, mut largest) = (Vec::new(), vec![N::zero(); program.players()]);
        for (index, switch) in program.switches.iter().enumerate() {
            let gain = program.gain(switch, play, &mut values);
            if gain > N::zero() {
                let largest = &mut largest[program.choices.player_of(switch.heard)];
                if gain > *largest {
                    largest.clone_from(&gain);
                }
                let allowed = self.allowance(switch, play) + &excess;
                gaining.extend((gain > allowed).then_some((index, gain)));
            }
        }
        gaining.sort_by(|a, b| order(&b.1, &a.1));
        gaining.truncate(most);
        let mut taken = vec![false; values.len()];
        for &(index, _) in &gaining {
            let switch = &program.switches[index];
            program.gain(switch, play, &mut values);
            program.choices.take_best(switch.start, &values, &mut taken);
            let terms = (0..).zip(&program.terms[program.terms_from(switch.start).range()]);
            let cut = Cut {
                switch: index,
                entries: terms
                    .filter(|it| taken[it.1.sequence as usize])
                    .map(|it| it.0)
                    .collect(),
                perturbation: self.rng.u32(PERTURBATION..2 * PERTURBATION),
            };
            for column in 0..self.columns.len() {
                let gain = self.gain(&cut, &self.columns[column]);
                self.matrix[column].push(gain);
            }
            self.cuts.push(cut);
            self.used[1].push(self.solves);
            self.write_row(self.rows() - 1);
        }
        (gaining.len(), largest)
    }

    /// The Lagrangian of the present multipliers, and the worth that a new column must exceed to help.
    pub fn lagrangian(&self) -> (Lagrangian<N>, N) {
        let mut multipliers = vec![N::zero(); self.rows()];
        for (variable, price) in self.tableau.prices() {
            match variable {
                Variable::Slack(row) if row == 0 || price > N::zero() => multipliers[row] = price,
                _ => {}
            }
        }
        let (shares, on_cuts) = multipliers[1..].split_at(self.objective.forms.len());
        let mut worths = vec![N::zero(); self.program.len()];
        let mut weights = self.objective.weights(self.program, shares);
        for (cut, multiplier) in self.cuts.iter().zip(on_cuts).filter(|it| !it.1.is_zero()) {
            let (switch, against) = (&self.program.switches[cut.switch], -multiplier.clone());
            let products = self.program.entries(switch);
            let payoffs = &self.payoffs[self.program.terms_from(switch.start).range()];
            for &entry in &cut.entries {
                worths[products[entry as usize] as usize]
                    .add_product(&against, &payoffs[entry as usize]);
            }
            weights[switch.obeyed.range()]
                .iter_mut()
                .for_each(|it| *it += multiplier);
        }
        self.program.credit(self.payoffs, weights, &mut worths);
        let forms = self.objective.forms.iter().zip(shares);
        let hurdle = forms.fold(multipliers[0].clone(), |rest, it| {
            rest - it.0.constant.times(it.1)
        });
        let (shares, total) = (shares.to_vec(), sum(on_cuts));
        (
            Lagrangian {
                worths,
                shares,
                total,
            },
            hurdle,
        )
    }

    pub fn add(&mut self, column: Column) {
        let coefficients = self.coefficients(&column);
        self.tableau.add_column(self.columns.len(), &coefficients);
        self.columns.push(column);
        self.matrix.push(coefficients);
        self.used[0].push(self.solves);
    }
}

fn noise<N: Number>(times: u32) -> N {
    N::noise() * N::from_u32(times).expect("a small number")
}

fn keep<T>(items: &mut Vec<T>, kept: &[bool]) {
    let mut kept = kept.iter();
    items.retain(|_| *kept.next().expect("a flag for each item"));
}

#[cfg(test)]
mod tests {
    use icfr_game::numbers::Fractions;
    use icfr_gap::Concept;
    use icfr_testkit::{Shape, random_game};

    use super::*;
    use crate::Goal;
    use crate::payoffs::Payoffs;

    #[test]
    fn a_table_that_was_stopped_half_built_offers_no_basis() {
        let (game, watch) = (random_game(0, Shape::small(2)), Watch::default());
        let program = Program::new(&game, Concept::Efce, u64::MAX, &watch).unwrap();
        let payoffs = Payoffs::floats(&game, &Fractions::new(&game), &program, &watch).unwrap();
        let objective = Objective::floats(&payoffs, &Goal::Welfare);
        let numbers = (&program, &payoffs.terms[..], &objective);
        let mut master = Master::new(numbers, Basis::first(&program), 1.0, &watch).unwrap();
        assert!(master.basis().is_some());
        watch.stop();
        assert_eq!(master.tidy(0, &watch), Err(Halt::Stopped));
        assert!(master.basis().is_none());
    }
}
