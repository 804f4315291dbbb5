//! Results go to standard output, and everything else to standard error.

use std::io::{self, IsTerminal, Write};
use std::ops::ControlFlow;
use std::path::Path;
use std::time::{Duration, Instant};

use icfr::{Limits, NamedGame, Progress, SweepError};
use indicatif::{HumanCount, HumanDuration, ProgressBar, ProgressStyle};

use crate::failure::Failure;
use crate::table::wrap;

/// How often progress is logged when standard error is not a terminal.
const LOG_EVERY: Duration = Duration::from_secs(30);
/// Work that is done sooner shows no bar.
const BAR_AFTER: Duration = Duration::from_millis(500);
const STEPS: u64 = 10_000;
/// More than this between backquotes is a whole command.
const LONGEST_TERM: usize = 30;

/// Prints results. A reader that has gone, as `head` does, is no failure.
pub fn show(text: &str) -> Result<(), Failure> {
    let is_json = text.starts_with("{\"");
    let wrapped = width().filter(|_| !is_json).map(|width| wrap(text, width));
    check_output(writeln!(
        io::stdout(),
        "{}",
        wrapped.as_deref().unwrap_or(text)
    ))
}

/// The columns that results have: the terminal's, or else `COLUMNS`. A script that sets none gets
/// each row on one line.
pub fn width() -> Option<usize> {
    let stated = || std::env::var("COLUMNS").ok()?.parse().ok();
    let width = terminal_width(&io::stdout()).or_else(stated);
    width.filter(|width| (20..10_000).contains(width))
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
    // A line break would spoil a command that is there to be copied.
    let has_command = (text.split('`').skip(1).step_by(2)).any(|code| code.len() > LONGEST_TERM);
    let width = terminal_width(&io::stderr()).filter(|_| !has_command);
    let wrapped = width.map(|width| wrap(text, width));
    drop(writeln!(
        io::stderr(),
        "{}",
        wrapped.as_deref().unwrap_or(text)
    ));
}

fn terminal_width(stream: &impl IsTerminal) -> Option<usize> {
    let (width, _) = stream.is_terminal().then(terminal_size::terminal_size)??;
    Some(width.0.into())
}

/// Loads a game, with progress if that is slow, and shows what was adjusted in reading it.
pub fn load(game: &Path, limits: Limits, quiet: bool) -> Result<NamedGame, SweepError> {
    let mut task = Task::new(quiet);
    let named = NamedGame::load_watched(game, limits, &mut |loading| {
        task.update(loading.share, || {
            format!("loading, {} nodes", HumanCount(loading.nodes))
        })
    })?;
    drop(task);
    for note in &named.notes {
        tell(&format!("note: {note}"));
    }
    Ok(named)
}

/// Work that goes at an even pace, and is usually too quick to show.
pub struct Task {
    quiet: bool,
    start: Instant,
    due: Instant,
    log_every: Duration,
    meter: Option<Meter>,
}

impl Task {
    pub fn new(quiet: bool) -> Self {
        let start = Instant::now();
        Self {
            quiet,
            start,
            due: start + BAR_AFTER,
            log_every: LOG_EVERY,
            meter: None,
        }
    }

    /// The same with another time between lines when standard error is not a terminal.
    pub fn logging_every(self, log_every: Duration) -> Self {
        Self { log_every, ..self }
    }

    /// A signal ends the program by itself here, so this never breaks.
    pub fn update(
        &mut self,
        share: Option<f64>,
        status: impl FnOnce() -> String,
    ) -> ControlFlow<()> {
        let now = Instant::now();
        if now >= self.due {
            self.due = now + BAR_AFTER / 5;
            let seconds = |share: f64| (now - self.start).as_secs_f64() * (1.0 - share) / share;
            let left = share.and_then(|share| Duration::try_from_secs_f64(seconds(share)).ok());
            let meter = self
                .meter
                .get_or_insert_with(|| Meter::logging_every(self.quiet, self.log_every));
            meter.show(share.unwrap_or(0.0), &status(), left);
        }
        ControlFlow::Continue(())
    }
}

/// A bar on a terminal, and a line now and then in a log.
pub enum Meter {
    Quiet,
    Bar(ProgressBar),
    Log { last: Instant, every: Duration },
}

impl Meter {
    pub fn new(quiet: bool) -> Self {
        Self::logging_every(quiet, LOG_EVERY)
    }

    fn logging_every(quiet: bool, every: Duration) -> Self {
        if quiet {
            Self::Quiet
        } else if io::stderr().is_terminal() {
            let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%  {msg}")
                .expect("a valid template");
            Self::Bar(ProgressBar::new(STEPS).with_style(style))
        } else {
            Self::Log {
                last: Instant::now(),
                every,
            }
        }
    }

    pub fn update(&mut self, progress: Progress) {
        if let Some(audited) = progress.audited {
            let status = format!("auditing, {audited}/{} runs", progress.runs);
            return self.show(audited as f64 / progress.runs as f64, &status, None);
        }
        let gap = progress
            .gap
            .map_or(String::new(), |gap| format!(", gap {gap:.1e}"));
        let status = format!("{}/{} runs{gap}", progress.finished, progress.runs);
        self.show(progress.fraction, &status, progress.left);
    }

    /// Prints a message above the bar.
    pub fn tell(&self, text: &str) {
        match self {
            Self::Bar(bar) => bar.suspend(|| tell(text)),
            _ => tell(text),
        }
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
            Self::Log { last, every } if last.elapsed() >= *every => {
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
