//! Column generation in floats: the simplex method over the few profiles and deviations that matter.
//! It gives plays with few profiles and gaps near 0, and the start for exact arithmetic.

use std::time::Instant;

use fastrand::Rng;

use crate::bound::Floats;
use crate::choices::Plans;
use crate::dag::Dag;
use crate::ends::Ends;
use crate::local::Climber;
use crate::master::{Basis, Column, Master};
use crate::program::Play;
use crate::tableau::Variable;
use crate::watch::{Halt, Watch};

/// The first penalty on a gain, and the last. It grows whenever a gain still pays.
const PENALTIES: [f64; 2] = [64.0, 1e8];
/// Past this many profiles in use, a dense table is too slow to be worth a thread.
const MOST_PROFILES: usize = 1_500;
/// How many deviations join the program in a round.
const CUTS: usize = 20;
/// What a deviation may gain once the perturbation is gone. An optimum can rest on a chain of ever rarer
/// profiles, whose end floats still resolve.
const TOLERANCES: [f64; 3] = [1e-15, 1e-20, 1e-26];
/// Without the perturbation the simplex method may wander among ties, so it gets only so many rounds more.
const UNPERTURBED_ROUNDS: usize = 2_000;
/// After so many rounds the table is computed afresh, without what twice as many did not use.
const TIDY_EVERY: usize = 50;
/// A profile must promise this much for each unit of the multipliers.
const PRICE_NOISE: f64 = 1e-10;
/// The centre's share in the worths that are priced first.
const SMOOTHING: f64 = 0.8;
/// A graph this many times as large as the products is only used when local search fails.
const COSTLY_GRAPH: usize = 20;
/// The fewest local searches in a round, the most before the graph is used, and the most without one.
const CLIMBS: [usize; 3] = [3, 10, 200];

pub(crate) struct Columns<'a> {
    floats: &'a Floats<'a>,
    /// Exact pricing, if the game allows it.
    dag: Option<&'a Dag>,
    ends: &'a Ends<'a>,
    master: Master<'a, f64>,
    /// The worths that have come nearest to proving the optimum, and how near.
    centre: Option<(Vec<f64>, f64)>,
    rng: Rng,
    rounds: usize,
}

impl<'a> Columns<'a> {
    pub fn new(
        floats: &'a Floats<'a>,
        dag: Option<&'a Dag>,
        ends: &'a Ends<'a>,
        start: Basis,
        watch: &Watch,
    ) -> Result<Self, Halt> {
        let numbers = (floats.program, &floats.payoffs.terms[..], &floats.objective);
        Ok(Self {
            floats,
            dag,
            ends,
            master: Master::new(numbers, start, PENALTIES[0], watch)?,
            centre: None,
            rng: Rng::with_seed(0),
            rounds: 0,
        })
    }

    pub fn basis(&self) -> Option<Basis> {
        self.master.basis()
    }

    /// Goes on until floats see nothing to improve, or for `most_rounds`.
    pub fn run(&mut self, mut most_rounds: usize, memory: u64, watch: &Watch) -> Result<(), Halt> {
        let (mut failures, mut tolerances) = (0, TOLERANCES.into_iter());
        while self.rounds < most_rounds {
            self.rounds += 1;
            match self.round(watch) {
                Ok(true) => {}
                Ok(false) if self.ends.have_met() => return Ok(()),
                // The perturbation has left a gap, and closing it can take more profiles.
                Ok(false) => {
                    let Some(tolerance) = tolerances.next() else {
                        return Ok(());
                    };
                    self.master.unperturb(tolerance, watch)?;
                    most_rounds = most_rounds.min(self.rounds + UNPERTURBED_ROUNDS);
                    self.centre = None;
                }
                Err(Halt::Unstable) if failures < 3 + self.rounds / 100 => {
                    failures += 1;
                    self.master.tidy(0, watch)?;
                }
                Err(halt) => return Err(halt),
            }
            if self.rounds.is_multiple_of(TIDY_EVERY) {
                let profiles = Master::weights(self.master.tableau.solution()).len();
                if profiles > MOST_PROFILES || self.master.bytes() > memory {
                    return Err(Halt::TooLarge);
                }
                self.master.tidy(2 * TIDY_EVERY, watch)?;
            }
        }
        Err(Halt::Unstable)
    }

    /// Whether there was anything to add.
    fn round(&mut self, watch: &Watch) -> Result<bool, Halt> {
        self.master.solve(watch)?;
        let cuts = self.separate(false, watch)?;
        if cuts > 0 {
            self.master.solve(watch)?;
        }
        if self.price(watch)? || cuts > 0 {
            return Ok(true);
        }
        let paying = self.master.excess() > 0.0;
        if paying && self.master.tableau.penalty < PENALTIES[1] {
            self.master.tableau.penalty *= 16.0;
            self.centre = None;
            return Ok(true);
        }
        if !self.master.is_perturbed {
            self.master.tidy(2 * TIDY_EVERY, watch)?;
        }
        self.separate(true, watch)?;
        Ok(false)
    }

    /// Adds the deviations that gain most, and offers the present play.
    fn separate(&mut self, last: bool, watch: &Watch) -> Result<usize, Halt> {
        let (
            Floats {
                program, payoffs, ..
            },
            master,
        ) = (self.floats, &mut self.master);
        let mut weights = Master::weights(master.tableau.solution());
        let xi = master.mix(&weights);
        let play = Play::new(program, &payoffs.terms, &xi);
        let (added, gains) = master.separate(&play, CUTS);
        let estimate = self.floats.estimate(&play, &gains);
        if self.ends.wants(estimate, last) {
            // Without the perturbation the gap is 0, as long as the same profiles still serve.
            let plain = || master.tableau.homogeneous_solution();
            if master.is_perturbed
                && added == 0
                && plain().all(|it| it.0 == Variable::Value || *it.1 > -1e-13)
            {
                weights = Master::weights(plain());
            }
            let least = master.tableau.tolerance.min(1e-14);
            let kept = weights.iter().filter(|it| it.1 > least);
            let profiles =
                kept.map(|&(column, weight)| (&master.columns[column].plans[..], weight));
            self.ends
                .offer_plans(&program.choices, profiles, Instant::now(), watch)?;
        }
        Ok(added)
    }

    /// Adds profiles that the multipliers favour, and says whether there were any.
    fn price(&mut self, watch: &Watch) -> Result<bool, Halt> {
        let (mut lagrangian, hurdle) = self.master.lagrangian();
        let hurdle = hurdle + PRICE_NOISE * (1.0 + lagrangian.total);
        let costly = |dag: &Dag| dag.size() > COSTLY_GRAPH * self.floats.program.len();
        if self.dag.is_none_or(costly) && self.climb(&lagrangian.worths, hurdle, watch)? {
            return Ok(true);
        }
        let Some(dag) = self.dag else {
            return Ok(false);
        };
        if let Some(plans) = self.smoothed(dag, &lagrangian.worths)
            && self.consider(plans, &lagrangian.worths, hurdle)
        {
            return Ok(true);
        }
        let maximum = self.floats.maximum(dag, &mut lagrangian);
        self.ends.offer_bound(
            self.floats
                .proven(dag, &lagrangian, maximum, self.master.rows()),
        );
        let found = self.consider(
            dag.best_plans(&lagrangian.worths),
            &lagrangian.worths,
            hurdle,
        );
        let value = Dag::total(&dag.roots, &lagrangian.worths);
        if self.centre.as_ref().is_none_or(|centre| value < centre.1) {
            self.centre = Some((lagrangian.worths, value));
        }
        Ok(found)
    }

    fn consider(&mut self, plans: Plans, worths: &[f64], hurdle: f64) -> bool {
        let column = Column::new(self.floats.program, plans);
        let helps = column.worth(worths) > hurdle;
        if helps {
            self.master.add(column);
        }
        helps
    }

    /// The best profile for worths between `worths` and the centre. The multipliers of a small program
    /// swing widely, and this steadies them (Wentges, 1997).
    fn smoothed(&mut self, dag: &Dag, worths: &[f64]) -> Option<Plans> {
        let (centre, least) = self.centre.as_mut()?;
        let between = centre
            .iter()
            .zip(worths)
            .map(|(old, new)| new + SMOOTHING * (old - new));
        let mut worths: Vec<_> = between.collect();
        let value = dag.maximum(&mut worths);
        let plans = dag.best_plans(&worths);
        if value < *least {
            (*centre, *least) = (worths, value);
        }
        Some(plans)
    }

    /// Local search from the known profiles, and then, if it is all there is, from random ones.
    fn climb(&mut self, worths: &[f64], hurdle: f64, watch: &Watch) -> Result<bool, Halt> {
        let program = self.floats.program;
        let (climber, mut added) = (Climber::new(program, worths), Vec::new());
        for attempt in 0..if self.dag.is_some() {
            CLIMBS[1]
        } else {
            CLIMBS[2]
        } {
            watch.check()?;
            let start = if attempt < CLIMBS[1] || attempt % 2 == 0 {
                self.master.columns[self.rng.usize(..self.master.columns.len())]
                    .plans
                    .clone()
            } else {
                let infosets = program.choices.infosets.iter();
                infosets
                    .map(|it| self.rng.u32(it.actions.start..it.actions.end))
                    .collect()
            };
            let (plans, worth) = climber.climb(&start, self.rng.usize(..program.players()));
            if worth > hurdle && !added.contains(&worth) && self.consider(plans, worths, hurdle) {
                added.push(worth);
            }
            if attempt + 1 >= CLIMBS[0] && !added.is_empty() {
                break;
            }
        }
        Ok(!added.is_empty())
    }
}
