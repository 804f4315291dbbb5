//! Solves a program over a growing set of edges and rows.
//!
//! Each round solves the restricted program from its last basis. It then adds the deviations that gain most
//! under the solution, and the edges of the profiles that the multipliers favour most. Once there are neither,
//! the solution is optimal for the whole program.

use icfr_control::Control;

use super::pricing::{Pricing, choose};
use super::restricted::{EXCESS, Restricted, Selection, Status, Whole};
use super::rows::{BITS, Table};
use crate::give_up::{Attempt, GiveUp, if_it_fits};
use crate::simplex::field::Real;
use crate::simplex::{interior, solve};

/// The exponent of the first penalty on the excess, in `f64`.
const FIRST_PENALTY: i32 = 10;
/// A round adds up to so many rows or edges, and one more for every so many that it has.
const LEAST_ADDED: usize = 20;
const GROWTH: usize = 3;
/// What has not been used for more rounds than this is dropped.
const MOST_IDLE: u32 = 3;
/// Solving a whole program takes some pivots for each variable of its basis. Growing ends once it has taken as
/// long as so many would, for a basis of at least this size.
const PIVOTS_A_VARIABLE: usize = 2;
const LEAST_BASIS: usize = 50;
/// A program is dense if its normal equations have at most so many times its entries. Growing then ends once it
/// has taken one part in so many of what those would.
const MOST_SPARSITY: usize = 64;
const GUESS_PARTS: usize = 40;
/// Any program may grow for this long, which ends a small one.
const LEAST_WORK: usize = 40_000_000;

/// A solution of the restricted program.
pub(super) struct Point<R> {
    /// By edge, by product and by row of the whole program.
    pub flows: Vec<R>,
    pub xi: Vec<R>,
    pub multipliers: Vec<R>,
    /// By product, and then the most that a profile collects from each node on.
    pub reduced_costs: Vec<R>,
    /// A profile that collects more than this would improve the solution.
    pub to_beat: R,
    /// Whether no deviation gains.
    pub is_feasible: bool,
    /// Whether any edges or rows have been added for the next round.
    pub goes_on: bool,
}

pub(super) struct Growth<'a, R> {
    pub selection: &'a mut Selection,
    table: &'a Table<R>,
    bits: i32,
    /// The exponent of the penalty on the excess, if there is an excess.
    penalty: Option<i32>,
    /// Whether it may stop growing and take the whole program. That must have a solution.
    pub may_take_all: bool,
    /// Whether the next round starts from the guess of an interior-point method.
    wants_guess: bool,
    /// About how many operations on numbers it has taken.
    pub work: usize,
    /// The simplex method's part of them.
    pivoting: usize,
    control: &'a Control,
}

/// What an interior-point method would take on the whole program, if that is dense enough for it.
fn work_of_guess(Whole { graph, rows }: Whole<'_>) -> Option<usize> {
    // Half of the entries are those of obeying, and fall together with others.
    let (height, width, entries) = (
        rows.len() + graph.nodes(),
        graph.edges() + rows.groups.len(),
        rows.entries.values.len() / 2,
    );
    (height.min(width).pow(2) <= MOST_SPARSITY * entries)
        .then(|| interior::work(height, width, entries) as usize)
}

impl<'a, R: Real> Growth<'a, R> {
    /// It starts from `selection`, which may be empty.
    pub fn new(
        selection: &'a mut Selection,
        table: &'a Table<R>,
        bits: i32,
        control: &'a Control,
    ) -> Self {
        Self {
            table,
            bits,
            may_take_all: !selection.is_whole,
            penalty: (!selection.is_whole).then_some(FIRST_PENALTY + (bits - BITS) * 2 / 5),
            selection,
            wants_guess: false,
            work: 0,
            pivoting: 0,
            control,
        }
    }

    fn pricing(&mut self) -> Pricing<'_, R> {
        Pricing {
            selection: self.selection,
            table: self.table,
            bits: self.bits,
        }
    }

    /// `whole` may have gained roots, and edges at its last node, since the last round.
    pub fn round(&mut self, whole: Whole<'_>) -> Attempt<Point<R>> {
        let (Whole { graph, rows }, control) = (whole, self.control);
        let numbers = 4 * graph.places() + 2 * graph.edges() + 3 * rows.len();
        let each = 8 + size_of::<R>() + (self.bits - BITS) as usize / 4;
        let _vectors = control.reserve((numbers * each) as u64)?;
        let is_first = self.selection.rows.is_empty();
        self.selection
            .edges
            .resize(graph.edges(), Status::default());
        self.selection.rows.resize(rows.len(), Status::default());
        if is_first {
            let forms = rows.groups[0].rows.range();
            forms
                .clone()
                .for_each(|form| _ = choose(&mut self.selection.rows, forms.clone(), form));
            let shares = vec![R::power(0, self.bits); forms.len()];
            let mut costs = rows.reduced_costs(&self.table.values, &shares, graph.products);
            self.pricing().price(whole, &[], &mut costs, 0);
        }

        let restricted = Restricted::new(whole, self.selection, control)?;
        let program = restricted.program(
            self.table,
            self.penalty.map(|it| R::power(it, self.bits)),
            control,
        )?;

        let _matrices = control.reserve((3 * program.rows.values.len() * each) as u64)?;
        let mut basic = restricted.basis(self.selection);
        if std::mem::take(&mut self.wants_guess)
            && let Some(odds) = if_it_fits(interior::guess_basis(program.in_f64(), control))?
        {
            basic = restricted.likely_basis(&odds);
        }
        let solution = solve(program, &mut basic, self.bits, control)?;
        restricted.record(&basic, self.selection);
        self.pivoting += solution.work;
        self.work += solution.work + rows.entries.values.len() + 3 * graph.size();

        let ((flows, xi), multipliers) = (
            restricted.flows(&solution.primal),
            restricted.multipliers(&solution.dual),
        );
        let (excess, [edges, own_rows]) = (&solution.primal[EXCESS], restricted.size());
        control.check()?;
        let violated = self
            .pricing()
            .separate(whole, &xi, excess, LEAST_ADDED + own_rows / GROWTH);
        control.check()?;
        let mut reduced_costs =
            rows.reduced_costs(&self.table.values, &multipliers, graph.products);
        let (improves, to_beat) = self.pricing().price(
            whole,
            &restricted.nodes,
            &mut reduced_costs,
            LEAST_ADDED + edges / GROWTH,
        );

        let has_excess = *excess > self.pricing().noise(&[]);
        let goes_on = violated || improves;
        let basis = basic[..solution.primal.len()]
            .iter()
            .filter(|&&it| it)
            .count();
        if goes_on && self.has_grown_enough(whole, basis, each) {
            self.take_all(whole);
            self.wants_guess = work_of_guess(whole).is_some();
        } else if goes_on && self.penalty.is_some() {
            self.drop_idle(whole);
        }
        Ok(Point {
            flows,
            xi,
            multipliers,
            reduced_costs,
            to_beat,
            is_feasible: !(violated || has_excess),

            goes_on,
        })
    }

    /// Gets rid of the excess at a `point` that nothing can be added to, and says whether that takes more rounds.
    /// If not, the point is optimal.
    pub fn tighten(&mut self, point: &Point<R>) -> Attempt<bool> {
        if !point.is_feasible {
            let higher = self
                .penalty
                .map(|it| it + self.bits / 12)
                .filter(|&it| it < self.bits * 2 / 3);
            self.penalty = Some(higher.ok_or(GiveUp::Unstable)?);
        } else if self.selection.uses_excess {
            self.penalty = None;
        }
        Ok(!point.is_feasible || std::mem::take(&mut self.selection.uses_excess))
    }

    /// Whether the whole program is likely to be quicker from here, and fits with so many `bytes` for a number.
    fn has_grown_enough(&self, whole: Whole<'_>, basis: usize, bytes: usize) -> bool {
        let Whole { graph, rows } = whole;
        let (pivot, basis) = (
            rows.entries.values.len() + graph.size(),
            basis.max(LEAST_BASIS) + graph.nodes() + rows.groups.len(),
        );
        self.may_take_all
            && self.pivoting
                > work_of_guess(whole).map_or(PIVOTS_A_VARIABLE * basis * pivot, |it| {
                    it / GUESS_PARTS + LEAST_WORK
                })
            && (16 * pivot * bytes) as u64 <= self.control.spare()
    }

    /// Starts again with every edge and row, from the profile that is best without incentives. The dual simplex
    /// method then only ever lowers the objective, which is quicker where the optimum needs much of the program.
    fn take_all(&mut self, Whole { graph, rows }: Whole<'_>) {
        let shares = [R::power(0, self.bits)];
        let mut costs = rows.reduced_costs(&self.table.values, &shares, graph.products);
        graph.maximum(&mut costs);
        let (selection, chosen) = (
            &mut *self.selection,
            Status {
                is_chosen: true,
                ..Status::default()
            },
        );
        selection.edges.fill(chosen);
        selection.rows.fill(chosen);
        (rows.equations.range().step_by(2))
            .for_each(|row| selection.rows[row + 1].is_chosen = false);
        (0..graph.nodes())
            .for_each(|node| selection.edges[graph.best_edge(node, &costs).0].is_used = true);
        (rows.groups.iter())
            .for_each(|group| selection.rows[group.rows.start as usize].is_used = true);
        (selection.is_whole, selection.uses_excess) = (true, false);
        (self.may_take_all, self.penalty) = (false, None);
    }

    /// Drops what has not been used for some rounds. What comes back stays twice as long, so this ends.
    fn drop_idle(&mut self, Whole { graph, rows }: Whole<'_>) {
        let drop = |statuses: &mut [Status], is_root: bool| {
            if is_root || statuses.iter().any(|it| it.is_chosen && it.idle == 0) {
                for status in statuses
                    .iter_mut()
                    .filter(|it| it.is_chosen && u32::from(it.idle) > MOST_IDLE << it.drops)
                {
                    (status.is_chosen, status.drops) = (false, status.drops + 1);
                }
            }
        };
        let Selection {
            edges,
            rows: statuses,
            ..
        } = self.selection;
        (0..graph.nodes()).for_each(|node| drop(&mut edges[graph.edges_of(node)], false));
        (rows.groups[1..].iter()).for_each(|group| drop(&mut statuses[group.rows.range()], false));
        (rows.roots.iter())
            .for_each(|&root| drop(&mut statuses[root as usize..=root as usize], true));
    }
}
