//! What `icfr-precise` does next. Each *stage* has three phases, and is longer than the last. A phase
//! goes on for as long as it lowers the gap, and beyond that only for its share of the work.
//!
//! Work is counted in rounds and never timed, so a run is the same on every machine.

/// How much longer each stage's long chunks take than the last's.
const GROWTH: f64 = 1.4;
/// The play has at most this many profiles, until that holds the gap back.
pub(super) const FEW: u64 = 200;
/// Most long and short chunks between two reweighings, and the rounds in a short one.
const LONG_CHUNKS: u64 = 16;
pub(super) const SHORT_CHUNKS: u64 = 128;
const SHORT: [u64; 4] = [1, 4, 16, 64];
/// What evaluating a profile costs, in rounds.
const PROFILE_COST: u64 = 10;
/// Short chunks that leave less than this share of the gap have paid for themselves.
const WORTHWHILE: f64 = 0.92;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Phase {
    #[default]
    LongChunks,
    ShortChunks,
    Corrections,
}

#[derive(Clone, Default)]
pub(super) struct Schedule {
    pub phase: Phase,
    pub rounds: u64,
    /// The rounds in a chunk, the chunks until the next reweighing, and the rounds played of those.
    pub length: u64,
    pub chunks: u64,
    pub played: u64,
    /// The rounds of this stage's long chunks.
    pub stage: u64,
    /// The last round at which a stage had halved the gap.
    pub halved: u64,
    most_profiles: u64,
    /// How often in this stage more profiles than that had a weight.
    pub crowded: u64,
    /// How many lengths of short chunks have been tried.
    tried: u64,
    /// The work that this phase may still spend without progress.
    budget: u64,
    /// The gap when progress was last checked, and when the stage began.
    gap: f64,
    stage_gap: f64,
    /// The most profiles that fit in memory.
    room: u64,
    /// The work on corrections for each round of long chunks.
    corrections: f64,
}

impl Schedule {
    /// Corrections are the quickest way in a small game, and slow to tell in a large one.
    pub fn new(room: u64, is_large: bool, gap: f64) -> Self {
        let mut schedule = Self {
            stage: 8,
            most_profiles: FEW,
            room,
            corrections: if is_large { 0.1 } else { 2.0 },
            ..Self::default()
        };
        schedule.begin_stage(gap);
        schedule
    }

    /// The most profiles to keep. Corrections keep all that fit, which their guarantee needs.
    pub fn most_profiles(&self) -> usize {
        match self.phase {
            Phase::Corrections => self.room as usize,
            _ => self.most_profiles.min(self.room) as usize,
        }
    }

    /// Whether the chunks are all played, and have to be reweighed.
    pub fn has_all_chunks(&self) -> bool {
        self.played == self.length * self.chunks
    }

    fn begin_stage(&mut self, gap: f64) {
        if gap < self.stage_gap / 2.0 {
            self.halved = self.rounds;
        } else if self.crowded > 0 && gap > 0.9 * self.stage_gap {
            self.most_profiles += self.most_profiles / 4;
        }
        let most = LONG_CHUNKS.min(self.room);
        self.chunks = self.stage.div_ceil(8 * PROFILE_COST).min(most);
        self.length = ((self.stage as f64 * GROWTH) as u64).div_ceil(self.chunks);
        (self.phase, self.stage, self.played) = (Phase::LongChunks, self.length * self.chunks, 0);
        (self.stage_gap, self.crowded) = (gap, 0);
    }

    /// The chunks have been reweighed to `gap`, which took this much `work`.
    pub fn end_chunks(&mut self, gap: f64, work: u64) {
        if self.phase == Phase::LongChunks {
            self.budget = (2 * self.stage).max(self.rounds / 2);
        } else if gap >= WORTHWHILE * self.gap {
            let spent = self.played + PROFILE_COST * self.chunks + work;
            (self.budget, self.tried) = (self.budget.saturating_sub(spent), self.tried + 1);
        }
        (self.phase, self.played, self.gap) = (Phase::ShortChunks, 0, gap);
        self.length = SHORT[self.tried as usize % SHORT.len()];
        self.chunks = SHORT_CHUNKS.min(self.room);
        if self.budget < self.chunks * (self.length + PROFILE_COST) {
            (self.phase, self.budget) = (Phase::Corrections, self.correction_budget());
        }
    }

    /// A correction has left `gap`, and took this much `work` besides its two profiles.
    pub fn end_correction(&mut self, gap: f64, work: u64) {
        self.budget = self.budget.saturating_sub(work + 2 * PROFILE_COST);
        if gap < self.gap / 2.0 {
            (self.budget, self.gap) = (self.correction_budget(), gap);
        }
        if self.budget == 0 {
            self.begin_stage(gap);
        }
    }

    fn correction_budget(&self) -> u64 {
        (self.stage as f64 * self.corrections) as u64
    }

    /// The counts that are saved, in their order.
    fn counts(&mut self) -> [&mut u64; 10] {
        [
            &mut self.rounds,
            &mut self.length,
            &mut self.chunks,
            &mut self.played,
            &mut self.stage,
            &mut self.halved,
            &mut self.most_profiles,
            &mut self.crowded,
            &mut self.tried,
            &mut self.budget,
        ]
    }

    pub fn save(&self) -> Vec<f64> {
        let mut saved = vec![self.gap, self.stage_gap, f64::from(self.phase as u8)];
        saved.extend(self.clone().counts().map(|count| *count as f64));
        saved
    }

    pub fn restore(&mut self, saved: &[f64]) -> Option<()> {
        let [gap, stage_gap, phase, counts @ ..] = <[f64; 13]>::try_from(saved).ok()?;
        (self.counts().into_iter().zip(counts)).for_each(|(own, saved)| *own = saved as u64);
        let phases = [Phase::LongChunks, Phase::ShortChunks, Phase::Corrections];
        (self.phase, self.gap, self.stage_gap) = (*phases.get(phase as usize)?, gap, stage_gap);
        (self.length.min(self.stage).min(self.most_profiles) > 0).then_some(())
    }
}
