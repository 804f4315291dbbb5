//! Makes plays of the mediator's strategies, with as few profiles as keep them about as good.

use std::time::Instant;

use super::rounding::round;
use super::{Candidate, Saddle, Split, candidate};
use crate::choices::Plans;
use crate::ends::Ends;
use crate::targets::Standing;
use crate::watch::{Halt, Watch};

/// Room for what rounding to profiles adds to a gap.
const ROUNDING_ROOM: f64 = 1.3;
/// Each try at rounding has a grain this many times finer.
const REFINEMENT: f64 = 3.0;
const FINEST_GRAIN: f64 = 1e-14;

pub(super) struct Maker<'a> {
    ends: &'a Ends<'a>,
    memory: u64,
    /// The grain that served last.
    grain: f64,
    /// Whether a finer grain would give too many profiles.
    is_finest: bool,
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
        let (aim, start) = (self.judged(best.estimate, ROUNDING_ROOM), Instant::now());
        if saddle.rounds < self.next_round || !self.ends.wants(aim, false) {
            return Ok(());
        }
        let Some(made) = self.refine(saddle, best, aim, watch)? else {
            return Ok(());
        };
        let estimate = made.candidate.estimate;
        if self.judged(estimate, 1.0).gap > self.ends.targets.admissible {
            self.next_round = 2 * saddle.rounds;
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
}
