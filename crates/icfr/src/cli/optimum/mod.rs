//! The `optimum` command: the best equilibrium of a game, or the region of its payoffs.

mod region;
mod result;

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::Args;
use icfr::{Bracket, Concept, Goal, Limits, NamedGame, Search};
use icfr_play::Digest;
use icfr_text::printable;

use crate::arguments::{GAME, seconds, whole};
use crate::console::{self, Task, show};
use crate::destination::Destination;
use crate::failure::Failure;
use crate::interrupt;
use crate::picture::PictureFile;
use result::{ends, json};

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct Optimum {
    #[arg(help = GAME)]
    game: PathBuf,
    /// efce, efcce or nfcce
    #[arg(long, default_value = "efce")]
    concept: Concept,
    /// A weight for each player's utility; -1,-1 gives the worst welfare [default: all 1]
    #[arg(long, value_name = "A,B,...", allow_hyphen_values = true, value_parser = weights)]
    weights: Option<Goal>,
    /// Maximize the least of the players' utilities
    #[arg(long, conflicts_with = "weights")]
    fair: bool,
    /// Stop once the bound is this near the objective [default: 1e-6; for --region, 1e-4 of its size]
    #[arg(long, value_name = "E")]
    tolerance: Option<f64>,
    /// Take a play with a gap up to this for an equilibrium [default: only what rounding explains]
    #[arg(long, value_name = "G")]
    max_gap: Option<f64>,
    /// Stop after this long, with the best so far
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = seconds)]
    time_limit: Duration,
    /// Write the equilibrium as a play file
    #[arg(long, value_name = "FILE")]
    save_play: Option<PathBuf>,
    /// Draw the equilibrium of a small game, as a tree or a heat map
    #[arg(long, value_name = "FILE.svg", conflicts_with = "region")]
    picture: Option<PathBuf>,
    /// Draw the equilibrium payoffs of two players, for all three concepts
    #[arg(long, value_name = "FILE.svg", conflicts_with_all = ["concept", "weights", "fair", "save_play"])]
    region: Option<PathBuf>,
    /// The two players of --region, counting from 1
    #[arg(long, value_name = "I,J", default_value = "1,2", requires = "region", value_parser = pair)]
    players: [usize; 2],
    /// How many threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = whole::<usize>)]
    threads: Option<usize>,
    /// Show no progress
    #[arg(long)]
    quiet: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

fn weights(text: &str) -> Result<Goal, &'static str> {
    let weights: Result<_, _> = text
        .split(',')
        .map(|weight| weight.trim().parse())
        .collect();
    weights
        .map(Goal::Weights)
        .map_err(|_| "expected a number for each player, such as 1,0")
}

fn pair(text: &str) -> Result<[usize; 2], &'static str> {
    let player = |text: &str| whole::<usize>(text.trim()).ok()?.checked_sub(1);
    let pair = text
        .split_once(',')
        .and_then(|(a, b)| Some([player(a)?, player(b)?]));
    pair.ok_or("expected two players counting from 1, such as 1,3")
}

impl Optimum {
    pub fn run(&self, limits: Limits) -> Result<(), Failure> {
        let play =
            (self.save_play.as_ref()).map(|it| Destination::new("--save-play", it, &self.game));
        let play = play.transpose()?;
        let svg = |flag, path: &Option<PathBuf>| {
            let file = path
                .as_ref()
                .map(|it| Destination::svg(flag, it, &self.game));
            file.transpose()
        };
        let (picture, figure) = (
            svg("--picture", &self.picture)?,
            svg("--region", &self.region)?,
        );
        if let (Some(picture), Some(play)) = (&picture, &play) {
            picture.apart_from(play)?;
        }
        let named = console::load(&self.game, limits, self.quiet)?;
        let mut search = Search::default();
        search.concept = self.concept;
        search.goal = if self.fair {
            Goal::Fair
        } else {
            self.weights.clone().unwrap_or_default()
        };
        (search.tolerance, search.time_limit) = (self.tolerance, Some(self.time_limit));
        search.max_gap = self.max_gap;
        (search.limits, search.threads) = (limits, self.threads);
        interrupt::deferred(|| match &figure {
            Some(figure) => self.draw(&named, search, figure),
            None => self.find(&named, &search, play.as_ref(), picture.as_ref()),
        })?;
        if interrupt::requested() {
            return Err(Failure::interrupted(
                "interrupted; the result is the best so far",
            ));
        }
        Ok(())
    }

    /// An observer that shows `status` of each bracket, and breaks on a signal.
    fn observer(
        &self,
        start: Instant,
        status: impl Fn(Bracket) -> String,
    ) -> impl FnMut(Bracket) -> ControlFlow<()> {
        let (mut task, limit) = (
            Task::new(self.quiet).logging_every(LOG_EVERY),
            self.time_limit,
        );
        move |bracket| {
            let share = start.elapsed().as_secs_f64() / limit.as_secs_f64();
            task.update(Some(share.min(1.0)), || status(bracket))?;
            if interrupt::requested() {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        }
    }

    fn find(
        &self,
        named: &NamedGame,
        search: &Search,
        play: Option<&Destination>,
        picture: Option<&Destination>,
    ) -> Result<(), Failure> {
        let (game, start) = (&*named.game, Instant::now());
        let picture = picture.map(|it| PictureFile::new(it, named));
        let picture = picture.transpose()?;
        let best = search
            .run(game, self.observer(start, ends))
            .map_err(|error| refusal(named, &error))?;
        let took = start.elapsed();
        // The result is shown even if the file cannot be written, and the file kept even if it cannot be shown.
        let saved = play.map_or(Ok(()), |file| {
            file.write(|out| best.equilibrium.write(game, out))
        });
        let drawn = picture.map_or(Ok(()), |it| {
            it.write(&best.equilibrium.digest(game), search.concept, best.gap)
        });
        if self.json {
            show(&json(named, search, &best, took).to_string())?;
        } else {
            show(&self.words(named, search, &best, took))?;
            if Digest::is_small(game) {
                show(&format!("\n{}", best.equilibrium.describe(game).trim_end()))?;
            }
            if let (Some(path), Ok(())) = (&self.save_play, &saved) {
                show(&format!("\nThe play is in {}", path.display()))?;
            }
        }
        saved.and(drawn)
    }
}

/// How often the ends are logged when standard error is not a terminal.
const LOG_EVERY: Duration = Duration::from_secs(5);

fn refusal(named: &NamedGame, error: &icfr::OptimumError) -> Failure {
    Failure::input(format!("{}: {error}", printable(&named.name)))
}
