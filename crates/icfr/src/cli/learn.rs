//! The commands that work on result folders: `solve`, `run`, `reproduce`, `merge` and `plot`.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use icfr::{
    Concept, Config, Existing, Limits, NamedGame, Options, Progress, Results, Shard, Sweep,
};
use icfr_play::Digest;

use crate::arguments::{Output, Size, Solve};
use crate::console::{self, Meter, show};
use crate::describe::FirstSeed;
use crate::destination::Destination;
use crate::failure::Failure;
use crate::picture::PictureFile;
use crate::{interrupt, summary};

fn execute(sweep: &Sweep, options: &Options, output: &Output) -> Result<Results, Failure> {
    for note in sweep.notes() {
        console::tell(&format!("note: {note}"));
    }
    let (mut meter, mut warned) = (Meter::new(output.quiet), false);
    let observe = |progress: Progress| {
        meter.update(progress);
        if let Some(warning) = progress.warning().filter(|_| !warned) {
            meter.tell(&format!("warning: {warning}"));
            warned = true;
        }
        if interrupt::requested() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    };
    let results = interrupt::deferred(|| sweep.run(options, observe))?;
    // A signal that came while the last files were written still has to stop a script's loop.
    if interrupt::requested() {
        return Err(icfr::SweepError::Interrupted(options.out.clone()).into());
    }
    if options.audit {
        meter.tell("The audit passed: the evaluator alone finds every recorded gap and utility.");
    }
    Ok(results)
}

fn show_folder(results: &Results) -> Result<(), Failure> {
    show(&format!("\nResults are in {}", results.dir().display()))
}

/// Refuses an input that lies where the result folder would replace or delete it.
fn check_inputs(inputs: &[PathBuf], options: &Options) -> Result<(), Failure> {
    let is_lost = |it: &&PathBuf| it.is_file() && icfr_results::owns(&options.out, it);
    inputs.iter().find(is_lost).map_or(Ok(()), |input| {
        Err(Failure::input(format!(
            "{} would be lost to the result folder {}; move it, or choose another --out",
            input.display(),
            options.out.display()
        )))
    })
}

pub fn solve(solve: &Solve, limits: Limits) -> Result<(), Failure> {
    let settings = solve.settings()?;
    let file = (solve.picture.as_ref()).map(|it| Destination::svg("--picture", it, &solve.game));
    let file = file.transpose()?;
    let named = console::load(&solve.game, limits, solve.output.quiet)?;
    let mut sweep = Sweep::new(vec![named], settings);
    sweep.limits = limits;
    let (sweep, named) = (&sweep, &sweep.games[0]);
    let options = solve.output.options(&named.name);
    check_inputs(std::slice::from_ref(&solve.game), &options)?;
    file.iter().try_for_each(|it| it.outside(&options.out))?;
    let picture = file.as_ref().map(|it| PictureFile::new(it, named));
    let picture = picture.transpose()?;
    let results = execute(sweep, &options, &solve.output)?;
    let finals = results.finals()?;
    show(&format!(
        "{}\n\n{}",
        summary::finals(&finals, &sweep.games),
        summary::gaps(&named.game, &finals[0].players)
    ))?;
    // Many seeds of a benchmark are a study of the algorithm, and each has its own equilibrium.
    let in_words =
        Digest::is_small(&named.game) && (finals[0].seeds == 1 || NamedGame::is_file(&solve.game));
    if in_words || picture.is_some() {
        let first = FirstSeed::find(sweep, &results, picture.is_some())?;
        if in_words {
            show(&first.describe(sweep, &finals[0]))?;
        }
        if let Some((picture, digest)) = picture.zip(first.digest) {
            picture.write(&digest, Concept::Efce, first.gap)?;
        }
    }
    show_folder(&results)
}

/// The file of a config, if it has one, and those of its games.
fn inputs(file: Option<&Path>, config: &Config) -> Vec<PathBuf> {
    let payoffs = config.payoffs.iter().map(|payoffs| &payoffs.game);
    let games = config.games.iter().chain(payoffs).cloned();
    games.chain(file.map(Path::to_owned)).collect()
}

fn load(
    mut config: Config,
    size: &Size,
    output: &Output,
    limits: Option<Limits>,
) -> Result<Sweep, Failure> {
    config.limits = limits.unwrap_or(config.limits);
    config.settings.seeds = size.seeds.unwrap_or(config.settings.seeds);
    config.settings.iterations = size.iterations.unwrap_or(config.settings.iterations);
    config.settings.open_ended &= size.iterations.is_none();
    config.settings.time_limit = size.time_limit.or(config.settings.time_limit);
    Ok(config.load_with(|game| console::load(game, config.limits, output.quiet))?)
}

pub fn run(
    config: &Path,
    shard: Option<Shard>,
    size: &Size,
    output: &Output,
    limits: Option<Limits>,
) -> Result<(), Failure> {
    let read = Config::read(config)?;
    let (inputs, sweep) = (
        inputs(Some(config), &read),
        load(read, size, output, limits)?,
    );
    let part = shard.map_or(String::new(), |shard| {
        format!("-{shard}").replace('/', "-of-")
    });
    let stem: String = config
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .chars()
        .take(22)
        .collect();
    let mut options = output.options(&format!("{stem}{part}"));
    options.shard = shard;
    check_inputs(&inputs, &options)?;
    let results = execute(&sweep, &options, output)?;
    show(&summary::finals(&results.finals()?, &sweep.games))?;
    show_folder(&results)
}

pub fn reproduce(
    config: Option<&Path>,
    size: &Size,
    output: &Output,
    limits: Option<Limits>,
) -> Result<(), Failure> {
    let read = config.map_or_else(icfr::paper_config, Config::read)?;
    let (inputs, sweep) = (inputs(config, &read), load(read, size, output, limits)?);
    let options = output.options("paper");
    check_inputs(&inputs, &options)?;
    let results = execute(&sweep, &options, output)?;
    show(&format!(
        "{}\n\n{}",
        summary::sizes(&sweep.games),
        summary::finals(&results.finals()?, &sweep.games)
    ))?;
    show_folder(&results)?;
    plot(results.dir())
}

pub fn merge(dirs: &[PathBuf], out: &Path, overwrite: bool) -> Result<(), Failure> {
    let results = icfr::merge(
        dirs,
        out,
        if overwrite {
            Existing::Overwrite
        } else {
            Existing::Refuse
        },
    )?;
    show(&summary::finals(&results.finals()?, &[]))?;
    show_folder(&results)
}

pub fn plot(dir: &Path) -> Result<(), Failure> {
    icfr::plot(dir).map_err(|error| {
        if matches!(error.fault, icfr_report::ReportFault::Write(_)) {
            Failure::system(error)
        } else {
            Failure::input(error)
        }
    })?;
    show(&format!(
        "The report is {}; figures/ and tables/ are beside it.",
        dir.join("report.html").display()
    ))
}
