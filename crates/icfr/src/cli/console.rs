//! Results go to standard output, and everything else to standard error.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use icfr::{NamedGame, Progress};
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use crate::failure::Failure;

/// How often progress is logged when standard error is not a terminal.
const LOG_EVERY: Duration = Duration::from_secs(30);
const STEPS: u64 = 10_000;

/// Prints results. A reader that has gone, as `head` does, is no failure.
pub fn show(text: &str) -> Result<(), Failure> {
    check_output(writeln!(io::stdout(), "{text}"))
}

pub fn check_output(written: io::Result<()>) -> Result<(), Failure> {
    match written {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::system(format!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Prints a message. There is nowhere to report that this fails.
pub fn tell(text: &str) {
    drop(writeln!(io::stderr(), "{text}"));
}

pub fn notes(named: &NamedGame) {
    named
        .notes
        .iter()
        .for_each(|note| tell(&format!("note: {note}")));
}

/// A bar on a terminal, and a line now and then in a log.
pub enum Meter {
    Quiet,
    Bar(ProgressBar),
    Log { last: Instant },
}

impl Meter {
    pub fn new(quiet: bool) -> Self {
        if quiet {
            Self::Quiet
        } else if io::stderr().is_terminal() {
            let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%  {msg}")
                .expect("a valid template");
            Self::Bar(ProgressBar::new(STEPS).with_style(style))
        } else {
            Self::Log {
                last: Instant::now(),
            }
        }
    }

    pub fn update(&mut self, progress: Progress) {
        let gap = progress
            .gap
            .map_or(String::new(), |gap| format!(", gap {gap:.1e}"));
        let status = format!("{}/{} runs{gap}", progress.finished, progress.runs);
        self.show(progress.fraction, &status, progress.left);
    }

    fn show(&mut self, fraction: f64, status: &str, left: Option<Duration>) {
        let left = left.map_or(String::new(), |left| {
            let left = HumanDuration(left.min(Duration::from_secs(1 << 32)));
            format!(", {left:#} left")
        });
        match self {
            Self::Bar(bar) => {
                bar.set_position((fraction * STEPS as f64) as u64);
                bar.set_message(format!("{status}{left}"));
            }
            Self::Log { last } if last.elapsed() >= LOG_EVERY => {
                *last = Instant::now();
                tell(&format!("{:.0}%, {status}{left}", 100.0 * fraction));
            }
            _ => {}
        }
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        if let Self::Bar(bar) = self {
            bar.finish_and_clear();
        }
    }
}
