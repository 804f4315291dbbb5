//! Makes plays of the mediator's strategies, with as few profiles as keep them about as good.

use std::time::Instant;

use super::rounding::{MOST_PROFILES, round};
use super::{Candidate, Saddle, Split, candidate};
use crate::choices::Plans;
use crate::ends::{Ends, Standing};
use crate::fraction::nearest;
use crate::watch::{Halt, Watch};

/// Room for what rounding to profiles adds to a gap.
const ROUNDING_ROOM: f64 = 1.3;
/// Each try at rounding has a grain this many times finer.
const REFINEMENT: f64 = 3.0;
const FINEST_GRAIN: f64 = 1e-14;
/// By this round it shows whether the mediator spreads too widely for any fine grain.
const SURVEY_ROUND: usize = 75;
/// A margin is this many times what one rounding added to a gain, since the next may add more.
const SAFETY: f64 = 1.5;
/// The share of the admissible gap that is left to rounding.
const ALLOWANCE: f64 = 0.7;

pub(super) struct Maker<'a> {
    ends: &'a Ends<'a>,
    memory: u64,
    /// The grain that served last.
    grain: f64,
    /// Whether a finer grain would give too many profiles.
    is_finest: bool,
    is_surveyed: bool,
    /// How many times larger the evaluator found the last gap. It adds up the gains of later triggers.
    optimism: f64,
    /// The round before which another try is of no use.
    next_round: usize,
}

struct Made {
    profiles: Vec<(Plans, f64)>,
    candidate: Candidate,
}

impl<'a> Maker<'a> {
    pub fn new(ends: &'a Ends<'a>, memory: u64) -> Self {
        Self {
            ends,
            memory,
            grain: 1e-3,
            is_finest: false,
            is_surveyed: false,
            optimism: 1.0,
            next_round: 0,
        }
    }

    fn make(
        &self,
        saddle: &mut Saddle<'_>,
        from: &Candidate,
        grain: f64,
        watch: &Watch,
    ) -> Result<Option<Made>, Halt> {
        let rounded = match round(saddle.dag, &from.flows, grain, self.memory, watch) {
            Err(Halt::TooLarge) => return Ok(None),
            rounded => rounded?,
        };
        let candidate = candidate(
            saddle.floats,
            saddle.dag,
            &mut saddle.flow,
            &rounded.flows,
            Split::NEVER,
        );
        Ok(Some(Made {
            profiles: rounded.profiles,
            candidate,
        }))
    }

    fn judged(&self, play: Standing, room: f64) -> Standing {
        Standing {
            gap: play.gap * self.optimism * room,
            ..play
        }
    }

    /// Offers a play like `best`, if that would be an improvement.
    pub fn offer(
        &mut self,
        saddle: &mut Saddle<'_>,
        best: &Candidate,
        watch: &Watch,
    ) -> Result<(), Halt> {
        if saddle.rounds >= SURVEY_ROUND && !std::mem::replace(&mut self.is_surveyed, true) {
            self.survey(saddle, best, watch)?;
        }
        let (aim, start) = (self.judged(best.estimate, ROUNDING_ROOM), Instant::now());
        if saddle.rounds < self.next_round || !self.ends.wants(aim, false) {
            return Ok(());
        }
        let Some(made) = self.refine(saddle, best, aim, watch)? else {
            return Ok(());
        };
        let estimate = made.candidate.estimate;
        if self.judged(estimate, 1.0).gap > self.ends.targets.admissible {
            self.widen_margins(saddle, best, &made.candidate, true);
            self.next_round = saddle.rounds + saddle.rounds / 4;
            return Ok(());
        }
        let profiles = made
            .profiles
            .iter()
            .map(|(plans, weight)| (&plans[..], *weight));
        let found =
            self.ends
                .offer_plans(&saddle.floats.program.choices, profiles, start, watch)?;
        if estimate.gap > 0.0 {
            self.optimism = (found.gap / estimate.gap).clamp(1.0, 100.0);
        }
        Ok(())
    }

    /// The coarsest rounding that is about as good as `aim`, or else the finest that fits.
    fn refine(
        &mut self,
        saddle: &mut Saddle<'_>,
        best: &Candidate,
        aim: Standing,
        watch: &Watch,
    ) -> Result<Option<Made>, Halt> {
        let mut last = None;
        while let Some(made) = self.make(saddle, best, self.grain, watch)? {
            let good = self
                .ends
                .is_about_as_good(self.judged(made.candidate.estimate, 1.0), aim);
            if good || self.is_finest || self.grain < FINEST_GRAIN {
                return Ok(Some(made));
            }
            (last, self.grain) = (Some(made), self.grain / REFINEMENT);
        }
        (self.grain, self.is_finest) = (self.grain * REFINEMENT, true);
        Ok(last)
    }

    /// Sets margins early if nearly every profile of a fine rounding weighs a single grain.
    fn survey(
        &mut self,
        saddle: &mut Saddle<'_>,
        best: &Candidate,
        watch: &Watch,
    ) -> Result<(), Halt> {
        let grain = 1.01 / MOST_PROFILES as f64;
        if saddle.dag.edges() > 4 * MOST_PROFILES
            && let Some(made) = self.make(saddle, best, grain, watch)?
            && made.profiles.len() > MOST_PROFILES / 5 * 4
        {
            (self.grain, self.is_finest) = (grain, true);
            self.widen_margins(saddle, best, &made.candidate, false);
        }
        Ok(())
    }

    /// Where rounding `from` a strategy adds too much to a gain, asks the mediator to make that deviation
    /// lose as much. This costs some of the objective, and leaves the bounds as true as they were.
    fn widen_margins(
        &self,
        saddle: &mut Saddle<'_>,
        from: &Candidate,
        to: &Candidate,
        settled: bool,
    ) {
        let (program, units) = (saddle.floats.program, &saddle.floats.payoffs.units);
        let allowed = ALLOWANCE * self.ends.targets.admissible / self.optimism;
        let allowed: Vec<_> = units.iter().map(|unit| allowed / nearest(unit)).collect();
        let mut switches = 0..0;
        for alike in program.switches.chunk_by(|a, b| a.heard == b.heard) {
            switches = switches.end..switches.end + alike.len();
            let allowed = allowed[program.choices.player_of(alike[0].heard)];
            let added = switches
                .clone()
                .map(|at| to.gains[at] - from.gains[at])
                .fold(0.0, f64::max);
            for at in switches.clone() {
                let margin = saddle.deviator.margin(at);
                let still = if settled {
                    (to.gains[at] - allowed).max(0.0)
                } else {
                    0.0
                };
                *margin = (*margin + SAFETY * still).max(SAFETY * added - allowed);
            }
        }
    }
}
