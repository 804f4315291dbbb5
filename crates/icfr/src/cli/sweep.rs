//! The commands that make and use result folders: `run`, `reproduce`, `merge` and `plot`.

use std::path::{Path, PathBuf};

use icfr::{
    Config, Control, Existing, Limits, NamedGame, Options, Progress, ReportFault, Results, Shard,
    Sweep, SweepError,
};

use crate::arguments::{Output, SweepFlags};
use crate::console::{show, tell, tell_notes};
use crate::failure::Failure;
use crate::progress::Meter;
use crate::{interrupt, summary};

/// The most characters of a config's name that go into the name of its result folder.
const LONGEST_STEM: usize = 22;

pub fn execute(
    sweep: &Sweep,
    options: &Options,
    output: &Output,
    control: &Control,
) -> Result<Results, Failure> {
    tell_notes(sweep.notes());
    let (mut meter, mut warned) = (Meter::new(output.quiet), false);
    let observe = move |progress: Progress| {
        if let Some(warning) = progress.warning().filter(|_| !warned) {
            meter.tell(&format!("warning: {warning}"));
            warned = true;
        }
        meter.show_sweep(progress)
    };
    let results = interrupt::deferred(|| sweep.run_with(options, control, observe))?;
    // A signal that came while the last files were written still has to stop a script's loop.
    if control.is_stopped() {
        return Err(SweepError::Interrupted(options.out.clone()).into());
    }
    if options.audit {
        tell("The audit passed: the evaluator alone finds every recorded gap and utility.");
    }
    Ok(results)
}

pub fn show_folder(results: &Results) -> Result<(), Failure> {
    show(&format!("\nResults are in {}", results.dir().display()))
}

/// Refuses an input that lies where the result folder would replace or delete it.
pub fn check_inputs<'a>(
    inputs: impl IntoIterator<Item = &'a PathBuf>,
    options: &Options,
) -> Result<(), Failure> {
    let is_lost = |it: &&PathBuf| it.is_file() && icfr_results::owns(&options.out, it);
    inputs.into_iter().find(is_lost).map_or(Ok(()), |input| {
        Err(Failure::input(format!(
            "{} would be lost to the result folder {}; move it, or choose another --out",
            input.display(),
            options.out.display()
        )))
    })
}

/// Loads the games of a `config` as the `flags` change it.
fn load(config: &Config, flags: &SweepFlags, control: &Control) -> Result<Sweep, Failure> {
    let mut config = config.clone();
    config.limits = Limits::with_memory(control.memory_limit());
    let settings = &mut config.settings;
    settings.seeds = flags.seeds.unwrap_or(settings.seeds);
    settings.iterations = flags.iterations.unwrap_or(settings.iterations);
    settings.open_ended &= flags.iterations.is_none();
    settings.time_limit = flags.time_limit.or(settings.time_limit);
    let load = |game: &Path, control: &Control| NamedGame::load_with(game, control);
    let meter = Meter::new(flags.output.quiet);
    let sweep = meter.watch(control, "loading", "nodes", || {
        config.load_from(control, load)
    })?;
    let games = (sweep.games.iter()).chain(sweep.payoffs.iter().map(|payoffs| &payoffs.game));
    tell_notes(games.flat_map(|named| &named.notes));
    Ok(sweep)
}

/// The games that a config names.
fn games(config: &Config) -> impl Iterator<Item = &PathBuf> {
    (config.games.iter()).chain(config.payoffs.iter().map(|payoffs| &payoffs.game))
}

pub fn run(
    config: &Config,
    file: &PathBuf,
    shard: Option<Shard>,
    flags: &SweepFlags,
    control: &Control,
) -> Result<(), Failure> {
    let sweep = load(config, flags, control)?;
    let stem = file.file_stem().unwrap_or_default().to_string_lossy();
    let mut name: String = stem.chars().take(LONGEST_STEM).collect();
    name.extend(shard.map(|shard| format!("-{shard}").replace('/', "-of-")));
    let mut options = flags.output.options(&name);
    options.shard = shard;
    check_inputs(games(config).chain([file]), &options)?;
    let results = execute(&sweep, &options, &flags.output, control)?;
    show(&summary::finals(&results.finals()?, &sweep.games))?;
    show_folder(&results)
}

pub fn reproduce(
    config: &Config,
    file: Option<&PathBuf>,
    flags: &SweepFlags,
    control: &Control,
) -> Result<(), Failure> {
    let sweep = load(config, flags, control)?;
    let options = flags.output.options("paper");
    check_inputs(games(config).chain(file), &options)?;
    let results = execute(&sweep, &options, &flags.output, control)?;
    show(&format!("{}\n", summary::sizes(&sweep.games)))?;
    show(&summary::finals(&results.finals()?, &sweep.games))?;
    show_folder(&results)?;
    plot(results.dir(), control)
}

pub fn merge(
    dirs: &[PathBuf],
    out: &Path,
    overwrite: bool,
    control: &Control,
) -> Result<(), Failure> {
    let existing = if overwrite {
        Existing::Overwrite
    } else {
        Existing::Refuse
    };
    let (finals, results) = Meter::new(false).watch(control, "merging", "runs", || {
        let results = icfr::merge_with(dirs, out, existing, control)?;
        results.finals_with(control).map(|finals| (finals, results))
    })?;
    show(&summary::finals(&finals, &[]))?;
    show_folder(&results)
}

pub fn plot(dir: &Path, control: &Control) -> Result<(), Failure> {
    Meter::new(false).watch(control, "plotting", "rows", || {
        icfr::plot_with(dir, control).map_err(|error| match error.fault {
            ReportFault::Write(_) => Failure::system(error),
            _ => Failure::input(error),
        })
    })?;
    show(&format!(
        "The report is {}; figures/ and tables/ are beside it.",
        dir.join("report.html").display()
    ))
}
