//! The commands and their flags.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, Parser, Subcommand};
use icfr::{Algorithm, Concept, Existing, Goal, Options, Settings, Shard};

use crate::failure::Failure;

const TOO_LARGE: &str = "the number is too large";
const MOST_THREADS: usize = 4096;
const GAME: &str = "A short name (K3.3, G2.4, L3.3, BS), a long one (see `icfr games`), or an .efg, .nfg or .gbt file";

/// Learns and certifies extensive-form correlated equilibria (EFCE).
#[derive(Parser)]
#[command(name = "icfr", version, max_term_width = 80)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// The memory for the game and all work on it, such as 16GB [default: 4GB]
    #[arg(long, global = true, value_name = "SIZE", value_parser = icfr_sweep::parse_memory, display_order = 100)]
    pub max_memory: Option<u64>,
    /// How many threads [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = threads, display_order = 100)]
    pub threads: Option<usize>,
    // A command that can answer with a partial result has a flag of its own in place of this one.
    /// Give up after this long
    #[arg(long, global = true, value_name = "SECONDS", value_parser = time_limit, allow_negative_numbers = true, display_order = 100)]
    pub time_limit: Option<Duration>,
}

#[derive(Subcommand)]
pub enum Command {
    /// List the built-in games and their parameters
    Games,
    /// Show a game's size, and the memory that a seed needs
    Info {
        #[arg(help = GAME)]
        game: PathBuf,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Write a game as an .efg file, for Gambit or other tools
    Export {
        #[arg(help = GAME)]
        game: PathBuf,
        /// The file to write [default: standard output]
        #[arg(long, value_name = "FILE")]
        out: Option<PathBuf>,
    },
    /// Learn an equilibrium of one game, and print its gaps and utilities
    Solve(Solve),
    /// Run the sweep of games, algorithms and seeds in a config file
    Run {
        /// A TOML file
        config: PathBuf,
        /// Run only part I of N, counting from 1; `icfr merge` joins the parts
        #[arg(long, value_name = "I/N")]
        shard: Option<Shard>,
        #[command(flatten)]
        flags: SweepFlags,
    },
    /// Run the paper's experiments, and draw its tables and figures
    Reproduce {
        /// Use this config in place of the built-in one
        #[arg(long, value_name = "FILE")]
        config: Option<PathBuf>,
        #[command(flatten)]
        flags: SweepFlags,
    },
    /// Compute the gaps of a play file from scratch, and say who gains by deviating
    Verify {
        #[arg(help = GAME)]
        game: PathBuf,
        /// A play file, such as `solve --save-play` writes
        #[arg(required_unless_present = "uniform")]
        play: Option<PathBuf>,
        /// Check uniform play in place of a file
        #[arg(long, conflicts_with = "play")]
        uniform: bool,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Find the best equilibrium of a game, with a proven bound
    Optimum(Optimum),
    /// Make a play file small, while its EFCE gap and utilities stay within a bound
    Compress(Compress),
    /// Join the shards of a sweep
    Merge {
        /// The shards' result folders
        #[arg(required = true, value_name = "DIR")]
        dirs: Vec<PathBuf>,
        /// The result folder to write
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
        /// Replace the results that the folder holds
        #[arg(long)]
        overwrite: bool,
    },
    /// Draw figures, tables and a report from a result folder
    Plot {
        /// A result folder
        dir: PathBuf,
    },
}

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct Solve {
    #[arg(help = GAME)]
    pub game: PathBuf,
    #[arg(long, default_value = "icfr", value_name = "NAME", help = algorithms())]
    algorithm: Algorithm,
    /// The local minimizer: rm, rm+, prm+ or hedge [default: prm+ for icfr-mixed and trigger-coarse, else rm]
    #[arg(long, value_name = "NAME")]
    minimizer: Option<String>,
    /// Give round t the weight t^P [default: 2 for icfr-mixed and trigger-coarse, else 0]
    #[arg(long, value_name = "P", value_parser = whole::<u32>)]
    weight_power: Option<u32>,
    #[arg(long, value_name = "N", value_parser = count, help = iterations())]
    iterations: Option<u64>,
    /// How many seeds; an algorithm that samples nothing runs once
    #[arg(long, default_value = "1", value_name = "N", value_parser = count)]
    seeds: u64,
    /// The seeds count up from this one
    #[arg(long, default_value_t = 0, value_name = "N", value_parser = whole::<u64>)]
    first_seed: u64,
    /// Stop a seed once the gap that its algorithm minimises is at most this
    #[arg(long, value_name = "E")]
    target_gap: Option<f64>,
    /// Stop a seed after this long; --resume with more goes on from there
    #[arg(long, value_name = "SECONDS", value_parser = time_limit)]
    time_limit: Option<Duration>,
    /// Write each seed's equilibrium to play-SEED.jsonl
    #[arg(long)]
    save_play: bool,
    /// Draw the first seed's equilibrium of a small game, as a tree or a heat map
    #[arg(long, value_name = "FILE.svg")]
    pub picture: Option<PathBuf>,
    #[command(flatten)]
    pub output: Output,
}

impl Solve {
    pub fn settings(&self) -> Result<Settings, Failure> {
        let mut algorithm = self.algorithm;
        if let Some(name) = &self.minimizer {
            algorithm = algorithm.with_minimizer(name).map_err(Failure::input)?;
        }
        if let Some(power) = self.weight_power {
            algorithm = algorithm.with_weight_power(power).map_err(Failure::input)?;
        }
        let mut settings = Settings::default();
        settings.algorithms = vec![algorithm];
        settings.iterations = self.iterations.unwrap_or(settings.iterations);
        settings.open_ended = self.iterations.is_none();
        settings.time_limit = self.time_limit;
        settings.seeds = self.seeds;
        settings.first_seed = self.first_seed;
        settings.target_gap = self.target_gap;
        settings.save_play = self.save_play;
        settings.check()?;
        Ok(settings)
    }
}

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct Compress {
    #[arg(help = GAME)]
    pub game: PathBuf,
    /// A play file, such as `solve --save-play` writes
    pub play: PathBuf,
    /// The play file to write; nothing is written unless it meets the bound
    #[arg(long, value_name = "FILE")]
    pub out: PathBuf,
    /// The largest EFCE gap, and change in a player's utility [default: 1.5 times the play's gap]
    #[arg(long, value_name = "E")]
    pub gap: Option<f64>,
    /// Keep a file of pure plans pure
    #[arg(long)]
    pub pure: bool,
    /// Let the players' utilities change by any amount
    #[arg(long)]
    pub free_utilities: bool,
}

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct Optimum {
    #[arg(help = GAME)]
    pub game: PathBuf,
    /// efce, efcce or nfcce
    #[arg(long, default_value = "efce")]
    pub concept: Concept,
    /// A weight for each player's utility; -1,-1 gives the worst welfare [default: all 1]
    #[arg(long, value_name = "A,B,...", allow_hyphen_values = true, value_parser = weights)]
    pub weights: Option<Goal>,
    /// Maximize the least of the players' utilities
    #[arg(long, conflicts_with = "weights")]
    pub fair: bool,
    /// Stop once the bound is this near the objective [default: 1e-6; for --region, 1e-4 of its size]
    #[arg(long, value_name = "E")]
    pub tolerance: Option<f64>,
    /// Take a play with a gap up to this for an equilibrium [default: only what rounding explains]
    #[arg(long, value_name = "G")]
    pub max_gap: Option<f64>,
    /// Stop after this long, with the best so far
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = seconds)]
    pub time_limit: Duration,
    /// Write the equilibrium as a play file
    #[arg(long, value_name = "FILE")]
    pub save_play: Option<PathBuf>,
    /// Draw the equilibrium of a small game, as a tree or a heat map
    #[arg(long, value_name = "FILE.svg", conflicts_with = "region")]
    pub picture: Option<PathBuf>,
    /// Draw the equilibrium payoffs of two players, for all three concepts
    #[arg(long, value_name = "FILE.svg", conflicts_with_all = ["concept", "weights", "fair", "save_play"])]
    pub region: Option<PathBuf>,
    /// The two players of --region, counting from 1
    #[arg(long, value_name = "I,J", default_value = "1,2", requires = "region", value_parser = pair)]
    pub players: [usize; 2],
    /// Show no progress
    #[arg(long)]
    pub quiet: bool,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

/// Changes to a config's size, and where its results go.
#[derive(Args)]
pub struct SweepFlags {
    /// The most rounds of a seed, in place of the config's
    #[arg(long, value_name = "N", value_parser = count)]
    pub iterations: Option<u64>,
    /// How many seeds, in place of the config's
    #[arg(long, value_name = "N", value_parser = count)]
    pub seeds: Option<u64>,
    /// Stop a seed after this long, in place of the config's limit
    #[arg(long, value_name = "SECONDS", value_parser = time_limit, allow_negative_numbers = true)]
    pub time_limit: Option<Duration>,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args)]
#[allow(clippy::struct_excessive_bools, reason = "each is a flag")]
pub struct Output {
    /// The result folder [default: a new one under runs/]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Go on with the folder's unfinished run, or add seeds to a finished one
    #[arg(long)]
    resume: bool,
    /// Replace the results that the folder holds
    #[arg(long, conflicts_with = "resume")]
    overwrite: bool,
    /// Play each seed again through the evaluator alone, and fail if a gap differs
    #[arg(long)]
    audit: bool,
    /// Show no progress
    #[arg(long)]
    pub quiet: bool,
    /// How often a seed in progress is saved
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = seconds)]
    checkpoint_every: Duration,
    /// portable, avx2 or avx512; results are the same [default: the widest this processor has]
    #[arg(long, value_name = "NAME", env = "ICFR_VECTORS")]
    vectors: Option<String>,
}

impl Output {
    /// `name` names the folder if the user does not.
    pub fn options(&self, name: &str) -> Options {
        let existing = match (self.resume, self.overwrite) {
            (true, _) => Existing::Resume,
            (_, true) => Existing::Overwrite,
            _ => Existing::Refuse,
        };
        let mut options = self.out.as_ref().map_or_else(
            || Options::numbered(Path::new("runs"), name, existing),
            Options::new,
        );
        options.existing = existing;
        options.audit = self.audit;
        options.checkpoint_every = self.checkpoint_every;
        // A job script often exports a variable that it left empty.
        options.vectors = self.vectors.clone().filter(|name| !name.is_empty());
        options
    }
}

fn algorithms() -> String {
    let name = |algorithm: Algorithm| {
        if algorithm == Algorithm::precise() {
            format!("{algorithm} (the quickest way to a small gap)")
        } else {
            algorithm.to_string()
        }
    };
    Algorithm::all().map(name).collect::<Vec<_>>().join(", ")
}

fn iterations() -> String {
    let open = Algorithm::all().filter(|algorithm| algorithm.chooses_play());
    let open = open.map(|it| format!("; no limit for {it} with a target gap or a time limit"));
    let (usual, open) = (Settings::default().iterations, open.collect::<Vec<_>>());
    format!(
        "The most rounds of a seed [default: {usual}{}]",
        open.concat()
    )
}

/// A whole number, which may be written `2.0`, `1e6` or `1_000_000`.
fn whole<T: TryFrom<u64>>(text: &str) -> Result<T, &'static str> {
    let text = text.replace('_', "");
    match icfr_text::whole(&text) {
        Some(number) => number.try_into().map_err(|_| TOO_LARGE),
        None if text.parse().is_ok_and(|it: f64| it >= 1e15) => Err(TOO_LARGE),
        None => Err("expected a whole number, such as 10000 or 1e6"),
    }
}

/// A number of rounds or seeds.
fn count(text: &str) -> Result<u64, &'static str> {
    Some(whole(text)?)
        .filter(|&it| it < 10_u64.pow(15))
        .ok_or(TOO_LARGE)
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected seconds, at least 0")
}

fn time_limit(text: &str) -> Result<Duration, &'static str> {
    let limit = seconds(text).ok().filter(|limit| !limit.is_zero());
    limit.ok_or("expected a positive number of seconds, from 1e-9 to 1e19")
}

fn threads(text: &str) -> Result<usize, String> {
    let threads = Some(whole(text)?).filter(|it| (1..=MOST_THREADS).contains(it));
    threads.ok_or_else(|| format!("threads must be from 1 to {MOST_THREADS}"))
}

fn weights(text: &str) -> Result<Goal, &'static str> {
    let weights: Result<_, _> = text.split(',').map(|it| it.trim().parse()).collect();
    let weights = weights.map_err(|_| "expected a number for each player, such as 1,0")?;
    Ok(Goal::Weights(weights))
}

fn pair(text: &str) -> Result<[usize; 2], &'static str> {
    let player = |text: &str| whole::<usize>(text.trim()).ok()?.checked_sub(1);
    let pair = text
        .split_once(',')
        .and_then(|(a, b)| Some([player(a)?, player(b)?]));
    pair.ok_or("expected two players counting from 1, such as 1,3")
}
