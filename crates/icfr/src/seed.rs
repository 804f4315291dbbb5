//! The equilibrium of one seed of a result folder: from its play file, or by playing the seed again.

use std::ops::ControlFlow;
use std::path::PathBuf;

use icfr_control::{Control, Halt};
use icfr_game::{Bytes, Fault, Profile};
use icfr_gap::Gaps;
use icfr_kernels::Run;
use icfr_learn::{Algorithm, Entrant, LearnError};
use icfr_play::{Digest, Draws, Equilibrium, Plans, PlayError};
use icfr_results::{Manifest, check_play_file};
use icfr_sweep::{NamedGame, Results, SweepError, disagreement};
use icfr_text::printable;

/// A play file up to this size is quicker to read than to play again.
const SMALL_FILE_BYTES: u64 = 1 << 20;
const ROUNDS_A_REPORT: u64 = 256;
const KEEP_IT: &str = "solve again with --save-play, which keeps the equilibrium itself";

/// Why a seed's equilibrium cannot be had.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum SeedError {
    #[error(transparent)]
    Folder(#[from] SweepError),
    #[error(transparent)]
    Play(#[from] PlayError),
    #[error(transparent)]
    Learn(#[from] LearnError),
    #[error(transparent)]
    Game(#[from] Fault),
    #[error("the folder was made by icfr {0}, whose rounds this version may not repeat; {KEEP_IT}")]
    Version(String),
    #[error("a result folder does not hold {0}; pass it as algorithm")]
    NoLearner(String),
    #[error(
        "{0} played differently when its seed was run again. Make it depend on its seed alone, or {KEEP_IT}"
    )]
    Unrepeatable(String),
    #[error(
        "the equilibrium passes the memory limit of {limit} after {profiles} profiles. Raise \
         --max-memory, or solve with icfr-precise, which keeps only a few"
    )]
    TooManyProfiles { profiles: usize, limit: Bytes },
}

/// One seed of one algorithm on one game. It starts as a result folder's record. After a replay it
/// describes the play that came of that, and has a warning if that is not the recorded one.
#[derive(Clone, Debug)]
pub struct Seed {
    named: NamedGame,
    dir: PathBuf,
    algorithm: String,
    number: u64,
    /// How many rounds it played.
    pub rounds: u64,
    /// Each player's gaps after those.
    pub gaps: Vec<Gaps>,
    /// Where its equilibrium was saved, if it was.
    pub play_file: Option<PathBuf>,
    /// The algorithm, if it is the user's own.
    pub own: Option<Entrant>,
    /// What to tell the user.
    pub warning: Option<String>,
}

impl Seed {
    /// Seed `number` of `algorithm` on the game that the rows call `game`, which is `named`.
    pub fn find(
        results: &Results,
        named: NamedGame,
        game: &str,
        algorithm: &str,
        number: u64,
        control: &Control,
    ) -> Result<Self, SweepError> {
        let is_it = |name: &str, by: &str, seed| {
            seed == number && by == algorithm && printable(name) == printable(game)
        };
        let (mut rounds, mut gaps) = (0, vec![Gaps::default(); named.game.players()]);
        results.rows_with(control, |row| {
            let own = gaps.get_mut(row.player.wrapping_sub(1));
            if let Some(own) = own.filter(|_| is_it(&row.game, &row.algorithm, row.seed)) {
                (rounds, *own) = (row.iteration, row.gaps);
            }
        })?;
        let mut files = results.play_files()?.into_iter();
        let play_file =
            files.find_map(|(name, by, it, path)| is_it(&name, &by, it).then_some(path));
        Ok(Self {
            named,
            dir: results.dir().to_owned(),
            algorithm: algorithm.to_owned(),
            number,
            gaps,
            rounds,
            play_file,
            own: None,
            warning: None,
        })
    }

    /// Round t has weight t to this power, if the algorithm is built in and its play is its rounds.
    pub fn weight_power(&self) -> Option<u8> {
        let algorithm = self.algorithm.parse::<Algorithm>().ok()?;
        (!algorithm.chooses_play()).then(|| algorithm.weight_power())
    }

    /// Whether [`Self::digest`] reads a file, and does not play the seed again.
    pub fn has_small_file(&self) -> bool {
        let size = self.play_file.as_ref().and_then(|it| it.metadata().ok());
        size.is_some_and(|it| it.len() <= SMALL_FILE_BYTES)
    }

    /// Its profiles.
    pub fn equilibrium(&mut self, control: &Control) -> Result<Equilibrium, SeedError> {
        let (game, control) = (self.named.game.clone(), &control.child());
        let (mut play, mut held, mut fits) = (Equilibrium::new(), control.reserve_nothing(), true);
        let visited = self.visit(self.checked_file(control)?, control, |profile, weight| {
            if fits {
                play.push(&game, profile, weight);
                fits = (held.resize(play.bytes()).inspect_err(|_| control.stop())).is_ok();
            }
        });
        if !fits {
            let (profiles, limit) = (play.len(), Bytes(control.memory_limit()));
            return Err(SeedError::TooManyProfiles { profiles, limit });
        }
        visited.map(|()| play)
    }

    /// What its profiles come to. If time runs out, that is for the rounds so far.
    pub fn digest(&mut self, control: &Control) -> Result<Digest, SeedError> {
        let game = &*self.named.game.clone();
        let room = control.reserve(Digest::bytes(game));
        let _held = room.map_err(|over| Fault::memory("the sums of its outcomes", over))?;
        let mut digest = Digest::new(game);
        let file = self.play_file.clone().filter(|_| self.has_small_file());
        self.visit(file, control, |it, weight| digest.observe(game, it, weight))?;
        Ok(digest)
    }

    /// One draw for each of the random `keys`, without holding the equilibrium. With no play file, each
    /// draw is from its own of the `rounds`, which the caller has drawn by [weight](Self::weight_power).
    pub fn draw(
        &mut self,
        keys: &[u64],
        rounds: &[u64],
        control: &Control,
    ) -> Result<Vec<Plans>, SeedError> {
        let game = &*self.named.game.clone();
        if let Some(path) = self.checked_file(control)? {
            return Ok(Draws::from_file(game, &path, keys, control)?);
        }
        let mut run = Run::new_with(game, self.entrant()?, self.number, control)?;
        let mut draws = Draws::new(game, keys, rounds, control);
        while run.rounds() < self.rounds {
            if draws.next_place() == Some(run.rounds() + 1) {
                draws.serve(run.step_and_show()?.0)?;
            } else {
                run.step()?;
            }
        }
        // No round of a built-in algorithm has a weight below 1.
        self.compare(&mut run, self.rounds as f64)?;
        Ok(draws.finish())
    }

    /// Refuses a play file that was cut short or changed.
    fn checked_file(&self, control: &Control) -> Result<Option<PathBuf>, SweepError> {
        let check = |path| check_play_file(&self.dir, path, &self.named.game, control);
        self.play_file.as_deref().map_or(Ok(()), check)?;
        Ok(self.play_file.clone())
    }

    /// Gives `visit` each profile and its weight, from `file` or else from a replay.
    fn visit(
        &mut self,
        file: Option<PathBuf>,
        control: &Control,
        mut visit: impl FnMut(&Profile, f64),
    ) -> Result<(), SeedError> {
        let (game, rounds, mut total) = (&*self.named.game.clone(), self.rounds, 0.0);
        let mut visit = |profile: &Profile, weight| {
            total += weight;
            visit(profile, weight);
            ControlFlow::Continue(())
        };
        if let Some(path) = file {
            return Ok(icfr_play::read_with(game, &path, control, visit)?);
        }
        let mut run = Run::new_with(game, self.entrant()?, self.number, control)?;
        let wanted = |round: u64| {
            if round.is_multiple_of(ROUNDS_A_REPORT) {
                control.report(round, Some(round as f64 / rounds as f64));
            }
            ControlFlow::Continue(true)
        };
        match run.replay(rounds, wanted, |it, weight| _ = visit(it, weight)) {
            Err(LearnError::Halted(Halt::OutOfTime)) if run.rounds() > 0 => {
                _ = run.chosen_play().map(|play| play.visit(game, visit));
            }
            replayed => _ = replayed?,
        }
        self.compare(&mut run, total)
    }

    /// What can play the seed again.
    fn entrant(&self) -> Result<Entrant, SeedError> {
        let made_by = Manifest::read(&self.dir).map_err(SweepError::from)?.program;
        if made_by != env!("CARGO_PKG_VERSION") {
            return Err(SeedError::Version(made_by));
        }
        let built_in = || Some(self.algorithm.parse::<Algorithm>().ok()?.into());
        let entrant = self.own.clone().or_else(built_in);
        entrant.ok_or_else(|| SeedError::NoLearner(self.algorithm.clone()))
    }

    /// Compares a replay of this total `weight` with the record, and takes its figures if they differ.
    fn compare(&mut self, run: &mut Run, weight: f64) -> Result<(), SeedError> {
        let (rounds, gaps, algorithm) = (run.rounds(), run.gaps()?, &self.algorithm);
        self.warning = Some(if rounds < self.rounds {
            format!(
                "there was time to play only {rounds} of the {} rounds again, so what is shown is \
                 their play, with its own gap",
                self.rounds
            )
        } else if disagreement(&self.named.game, &self.gaps, &gaps, (rounds, weight)).is_none() {
            return Ok(());
        } else if self.own.is_some() {
            return Err(SeedError::Unrepeatable(algorithm.clone()));
        } else {
            format!(
                "{} has other gaps or utilities than {algorithm} now gives, so this is another play \
                 than the one recorded. An earlier release may have rounded differently; {KEEP_IT}",
                self.dir.display()
            )
        });
        (self.rounds, self.gaps) = (rounds, gaps);
        Ok(())
    }
}
