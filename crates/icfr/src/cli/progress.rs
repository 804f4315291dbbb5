//! Progress on standard error.

use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::path::Path;
use std::time::{Duration, Instant};

use icfr::{Control, NamedGame, Progress};
use icfr_control::{Advance, Halt};
use indicatif::{HumanCount, HumanDuration, ProgressBar, ProgressFinish, ProgressStyle};

use crate::console::{tell, tell_notes};
use crate::failure::Failure;

/// How often progress is logged when standard error is not a terminal.
const LOG_EVERY: Duration = Duration::from_secs(30);
/// Work that is done sooner shows no bar.
const BAR_AFTER: Duration = Duration::from_millis(500);
const STEPS: u64 = 10_000;

/// Loads a game, with progress if that is slow, and shows what was adjusted in reading it.
pub fn load(game: &Path, control: &Control, quiet: bool) -> Result<NamedGame, Failure> {
    let load = || NamedGame::load_with(game, control);
    let named = Meter::new(quiet).watch(control, "loading", "nodes", load)?;
    tell_notes(&named.notes);
    Ok(named)
}

/// A bar on a terminal, and a line now and then in a log.
pub struct Meter {
    /// When to show something next; never, if it is quiet.
    due: Option<Instant>,
    /// The time between lines, unless there is a bar.
    log_every: Option<Duration>,
    bar: Option<ProgressBar>,
}

impl Meter {
    pub fn new(quiet: bool) -> Self {
        Self::logging_every(quiet, LOG_EVERY)
    }

    pub fn logging_every(quiet: bool, every: Duration) -> Self {
        let log_every = (!io::stderr().is_terminal()).then_some(every);
        Self {
            due: (!quiet).then(|| Instant::now() + log_every.unwrap_or(BAR_AFTER)),
            log_every,
            bar: None,
        }
    }

    /// Runs `work` that has no partial result, and shows the `steps` that it reports to `control`.
    pub fn watch<T: Send, E: Into<Failure> + Send>(
        mut self,
        control: &Control,
        doing: &str,
        steps: &str,
        work: impl FnOnce() -> Result<T, E> + Send,
    ) -> Result<T, Failure> {
        let start = Instant::now();
        control.report(0, None);
        let done = control.supervise(work, || {
            let Advance {
                steps: count,
                share,
            } = control.progress();
            let status = match count {
                0 => doing.to_owned(),
                _ => format!("{doing}, {} {steps}", HumanCount(count)),
            };
            let share = share.unwrap_or(0.0);
            let left = start.elapsed().as_secs_f64() * (1.0 - share) / share;
            self.show(share, &status, Duration::try_from_secs_f64(left).ok())
        });
        done.map_err(|error| match control.check() {
            Err(Halt::OutOfTime) => {
                Failure::input(format!("time ran out while {doing}; raise --time-limit"))
            }
            Err(Halt::Stopped) => Failure::interrupted(format!("interrupted while {doing}")),
            Ok(()) => error.into(),
        })
    }

    pub fn show_sweep(&mut self, progress: Progress) -> ControlFlow<()> {
        if let Some(audited) = progress.audited {
            let status = format!("auditing, {audited}/{} runs", progress.runs);
            return self.show(audited as f64 / progress.runs as f64, &status, None);
        }
        let gap = (progress.gap).map_or(String::new(), |gap| format!(", gap {gap:.1e}"));
        let status = format!("{}/{} runs{gap}", progress.finished, progress.runs);
        self.show(progress.fraction, &status, progress.left)
    }

    /// As an observer it never breaks, since signals stop the control itself.
    pub fn show(&mut self, share: f64, status: &str, left: Option<Duration>) -> ControlFlow<()> {
        if self.due.is_none_or(|due| Instant::now() < due) {
            return ControlFlow::Continue(());
        }
        let left = left.map_or(String::new(), |left| {
            let left = HumanDuration(left.min(Duration::from_secs(1 << 32)));
            format!(", {left:#} left")
        });
        if let Some(every) = self.log_every {
            self.due = Some(Instant::now() + every);
            tell(&format!("{:.0}%, {status}{left}", 100.0 * share));
        } else {
            let bar = self.bar.get_or_insert_with(new_bar);
            bar.set_position((share * STEPS as f64) as u64);
            bar.set_message(format!("{status}{left}"));
        }
        ControlFlow::Continue(())
    }

    /// Prints a message above the bar.
    pub fn tell(&self, text: &str) {
        match &self.bar {
            Some(bar) => bar.suspend(|| tell(text)),
            None => tell(text),
        }
    }
}

fn new_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%  {msg}");
    let bar = ProgressBar::new(STEPS).with_style(style.expect("a valid template"));
    bar.with_finish(ProgressFinish::AndClear)
}
