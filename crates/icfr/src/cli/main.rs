//! The `icfr` program.

mod allocator;
mod arguments;
mod compress;
mod console;
mod destination;
mod failure;
mod inspect;
mod interrupt;
mod optimum;
mod pasted;
mod picture;
mod progress;
mod solve;
mod summary;
mod sweep;
mod table;

use std::process::ExitCode;

use arguments::{Arguments, Command};
use clap::{CommandFactory, Parser};
use failure::Failure;
use icfr::{Config, Limits};

fn main() -> ExitCode {
    allocator::return_freed_memory();
    let typed = pasted::as_typed(&Arguments::command(), std::env::args_os());
    let Err(failure) = execute(&Arguments::parse_from(typed)) else {
        return ExitCode::SUCCESS;
    };
    console::tell(&failure.message);
    failure.code.into()
}

fn execute(arguments: &Arguments) -> Result<(), Failure> {
    let signals = interrupt::listen();
    // The command's one control. Its memory is that of `usual` unless the flag says otherwise.
    let control = |usual: Limits| {
        let memory = arguments.max_memory.unwrap_or(usual.memory);
        allocator::keep_within(memory);
        signals.with_threads(arguments.threads).with_memory(memory)
    };
    let whole = &control(Limits::default());
    let timed = &whole.with_time_limit(arguments.time_limit);
    match &arguments.command {
        Command::Games => inspect::games(),
        Command::Info { game, json } => inspect::info(game, *json, timed),
        Command::Export { game, out } => inspect::export(game, out.as_deref(), timed),
        Command::Verify {
            game, play, json, ..
        } => inspect::verify(game, play.as_deref(), *json, timed),
        Command::Compress(flags) => compress::compress(flags, timed),
        Command::Merge {
            dirs,
            out,
            overwrite,
        } => sweep::merge(dirs, out, *overwrite, timed),
        Command::Plot { dir } => sweep::plot(dir, timed),
        // These have partial results, and apply their own time limits.
        Command::Optimum(flags) => optimum::optimum(flags, whole),
        Command::Solve(flags) => solve::solve(flags, whole),
        Command::Run {
            config,
            shard,
            flags,
        } => {
            let read = Config::read(config)?;
            sweep::run(&read, config, *shard, flags, &control(read.limits))
        }
        Command::Reproduce { config, flags } => {
            let read = (config.as_deref()).map_or_else(icfr::paper_config, Config::read)?;
            sweep::reproduce(&read, config.as_ref(), flags, &control(read.limits))
        }
    }
}
