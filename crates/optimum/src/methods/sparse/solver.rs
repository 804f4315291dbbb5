//! Solves a reduced program in ever wider floats, until a basis is exactly optimal (Applegate, Cook, Dash and
//! Espinoza, 2007).

use std::sync::atomic::Ordering::Relaxed;

use super::exact::{self, EXACT_WORK};
use super::growth::{Growth, Point};
use super::offer::{Prover, offer_flows};
use super::reduced::Reduced;
use super::restricted::Selection;
use super::rows::{BITS, Table};
use crate::give_up::{Attempt, GiveUp, if_it_fits, refuse_if, unless_unstable};
use crate::methods::method::{TINY_LEAVES, Task};
use crate::model::objective::Problem;
use crate::simplex::field::Real;
use crate::simplex::wide::Wide;

/// The precisions that follow that of `f64`.
const WIDE_BITS: [i32; 4] = [192, 640, 2_048, 8_192];
/// What wide floats may take once the search has converged: a few tenths of a second.
const WIDE_WORK: usize = 5_000_000;
/// Rounds get so many times the work of proving a bound.
const PROOF_SPACING: usize = 20;

pub(super) struct Solver<'a> {
    pub reduced: &'a Reduced,
    pub problem: &'a Problem<'a, f64>,
    pub table: &'a Table<f64>,
    pub task: &'a Task<'a>,
}

impl Solver<'_> {
    /// Without exact confirmation, it ends once the search has converged.
    pub fn solve(&self, selection: &mut Selection) -> Attempt {
        let (incumbent, control, model) = (
            self.task.incumbent,
            self.task.control,
            self.task.incumbent.model,
        );
        let is_exact_wanted = self.task.exact && self.reduced.fold.is_none();
        let is_done = || !is_exact_wanted && incumbent.has_converged();
        let mut outcome = unless_unstable(self.grow(selection, self.table, BITS))?;
        if is_done() {
            return Ok(());
        }
        let problem = Problem::whole(
            self.problem.program,
            model.whole_payoffs(control)?,
            incumbent.goal,
            control,
        )?;
        let _room = control.reserve(Table::bytes(&problem) as u64)?;
        let whole = Table::new(&problem);
        for bits in WIDE_BITS.into_iter().map(Some).chain([None]) {
            if outcome.is_some() && self.reduced.fold.is_none() {
                let most_work = self.most_work(EXACT_WORK);
                let confirmed = exact::confirm(
                    self.reduced.whole(),
                    None,
                    (&problem, &whole),
                    selection,
                    most_work,
                    self.task,
                );
                if unless_unstable(confirmed)?.is_some() {
                    return Ok(());
                }
            }
            let Some(bits) = bits.filter(|_| !is_done()) else {
                break;
            };
            let _room = control.reserve((whole.values.len() * (64 + bits as usize / 8)) as u64)?;
            let table = whole.balanced(|it| Wide::new(it.clone(), 0, bits), bits, i32::MAX);
            outcome = unless_unstable(self.grow(selection, &table, bits))?;
        }
        Err(GiveUp::Unstable)
    }

    /// `work`, if that is only for confirming what is known to be within the tolerance.
    fn most_work(&self, work: usize) -> usize {
        let incumbent = self.task.incumbent;
        if incumbent.model.game.leaves().len() > TINY_LEAVES && incumbent.has_converged() {
            work
        } else {
            usize::MAX
        }
    }

    /// Goes on to the optimum, and leaves a basis without the excess.
    fn grow<R: Real>(&self, selection: &mut Selection, table: &Table<R>, bits: i32) -> Attempt {
        let (mut growth, is_wide) = (
            Growth::new(selection, table, bits, self.task.control),
            bits > BITS,
        );
        let (mut prover, mut proved_at) = (Prover::new(self.problem, self.table), 0);
        let proof_work = self.reduced.rows.len() + self.reduced.graph.size();
        loop {
            let point = growth.round(self.reduced.smallest())?;
            self.task
                .is_confirming
                .fetch_or(point.is_feasible && !point.goes_on, Relaxed);
            if !point.goes_on || growth.work > proved_at + PROOF_SPACING * proof_work {
                proved_at = growth.work;
                self.offer(&point, table, &mut prover)?;
            }
            refuse_if(is_wide && growth.work > self.most_work(WIDE_WORK))?;
            if !point.goes_on && !growth.tighten(&point)? {
                return Ok(());
            }
        }
    }

    /// Offers the bound of `point`, and its play if it is an equilibrium.
    fn offer<R: Real>(
        &self,
        point: &Point<R>,
        table: &Table<R>,
        prover: &mut Prover<'_>,
    ) -> Attempt {
        let reduced = self.reduced;
        let mut multipliers = prover.converted(reduced.smallest().rows, table, &point.multipliers);
        if let Some(fold) = &reduced.fold {
            multipliers = fold.multipliers(&multipliers);
        }
        self.task
            .incumbent
            .offer_bound(prover.bound(reduced.whole(), multipliers));
        if !point.is_feasible
            || self.task.incumbent.has_converged()
            || point.goes_on && reduced.fold.is_some()
        {
            return Ok(());
        }
        let mut flows: Vec<_> = point.flows.iter().map(R::to_f64).collect();
        if let Some(fold) = &reduced.fold {
            flows = fold.flows(&flows);
        }
        if_it_fits(offer_flows(reduced.whole(), &flows, self.task)).map(drop)
    }
}
