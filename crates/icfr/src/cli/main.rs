//! The `icfr` program.

mod allocator;
mod arguments;
mod compress;
mod console;
mod describe;
mod destination;
mod failure;
mod inspect;
mod interrupt;
mod learn;
mod optimum;
mod pasted;
mod picture;
mod summary;
mod table;

use std::process::ExitCode;

use arguments::{Arguments, Command};
use clap::{CommandFactory, Parser};
use failure::Failure;

fn main() -> ExitCode {
    allocator::return_freed_memory();
    let Arguments {
        command,
        max_memory,
    } = Arguments::parse_from(pasted::as_typed(&Arguments::command(), std::env::args_os()));
    interrupt::listen();
    match execute(command, max_memory.map(icfr::Limits::with_memory)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(),
    }
}

fn execute(command: Command, limits: Option<icfr::Limits>) -> Result<(), Failure> {
    let load = |game| console::load(game, limits.unwrap_or_default(), false);
    match command {
        Command::Games => inspect::games(),
        Command::Info { game, json } => inspect::info(&load(&game)?, json),
        Command::Export { game, out } => {
            inspect::export(&game, out.as_deref(), limits.unwrap_or_default())
        }
        Command::Verify {
            game, play, json, ..
        } => inspect::verify(&load(&game)?, play.as_deref(), json),
        Command::Optimum(optimum) => optimum.run(limits.unwrap_or_default()),
        Command::Compress(flags) => compress::compress(&flags, limits.unwrap_or_default()),
        Command::Solve(solve) => learn::solve(&solve, limits.unwrap_or_default()),
        Command::Run {
            config,
            shard,
            size,
            output,
        } => learn::run(&config, shard, &size, &output, limits),
        Command::Reproduce {
            config,
            size,
            output,
        } => learn::reproduce(config.as_deref(), &size, &output, limits),
        Command::Merge {
            dirs,
            out,
            overwrite,
        } => learn::merge(&dirs, &out, overwrite),
        Command::Plot { dir } => learn::plot(&dir),
    }
}
