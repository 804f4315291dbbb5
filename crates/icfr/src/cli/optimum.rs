//! The `optimum` command: the best equilibrium of a game, or the region of its payoffs.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::Args;
use icfr::{BestEquilibrium, Bracket, Concept, Goal, Limits, NamedGame, Region, Search};
use icfr_play::{Digest, number};
use icfr_report::{Layer, regions_svg};
use icfr_text::printable;
use serde_json::{Value, json};

use crate::arguments::{GAME, seconds, whole};
use crate::console::{self, Task, show};
use crate::destination::Destination;
use crate::failure::Failure;
use crate::interrupt;
use crate::picture::PictureFile;
use crate::summary::player_name;
use crate::table::table;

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

    fn words(
        &self,
        named: &NamedGame,
        search: &Search,
        best: &BestEquilibrium,
        took: Duration,
    ) -> String {
        let (name, concept) = (printable(&named.name), search.concept);
        let figure = |value| Precision::of(best).nearest(value);
        let (title, measure) = match &search.goal {
            Goal::Fair => (format!("fairest {concept} of {name}"), "least utility"),
            Goal::Weights(weights) if weights.iter().any(|&it| it != 1.0) => {
                let weights: Vec<_> = weights
                    .iter()
                    .map(|&it| Precision::Exact.nearest(it))
                    .collect();
                (
                    format!(
                        "best {concept} of {name} for the weights {}",
                        weights.join(", ")
                    ),
                    "weighted sum",
                )
            }
            _ => (format!("best {concept} of {name}"), "welfare"),
        };
        let values = match measure {
            "welfare" => format!("welfare {}", figure(best.welfare)),
            _ => format!(
                "{measure} {} and welfare {}",
                figure(best.objective),
                figure(best.welfare)
            ),
        };
        let proof = format!(
            "It is proven that no exact {concept} has a {measure} above {}.",
            Precision::of(best).above(best.bound)
        );
        let verdict = if best.exact {
            format!("The {title} has {values}. Rational arithmetic confirms that none is better.")
        } else if best.met {
            // Only exact arithmetic shows that some equilibrium is as good as the play.
            let kind = if best.within_rounding {
                format!("an {concept}, up to rounding,")
            } else {
                format!("an approximate {concept}")
            };
            format!(
                "The search for the {title} found {kind} with {values}. {proof} So none is better by more than {}.",
                number(best.tolerance)
            )
        } else if best.is_equilibrium {
            let shortfall = self.shortfall(best, measure, took);
            format!("The search for the {title} has reached {values}. {proof}\n{shortfall}")
        } else {
            let shortfall = self.shortfall(best, measure, took);
            format!("The search for the {title} has reached no equilibrium. {proof}\n{shortfall}")
        };
        let row = |(player, &utility)| vec![player_name(&named.game, player), figure(utility)];
        let utilities = table(
            &["player", "utility"],
            1,
            best.utilities.iter().enumerate().map(row),
        );
        let profiles = match best.equilibrium.len() {
            1 => "1 profile".to_owned(),
            count => format!("{count} profiles"),
        };
        format!(
            "{verdict}\n\n{utilities}\n\nThe play has {profiles}, and its {concept} gap is {}.",
            number(best.gap)
        )
    }

    /// What is missing, why, and what would help.
    fn shortfall(&self, best: &BestEquilibrium, measure: &str, took: Duration) -> String {
        let distance = (best.bound - best.objective).abs();
        let missing = if !best.is_equilibrium {
            "The play below is only the one with the least gap".to_owned()
        } else if best.within_rounding || self.max_gap.is_some_and(|most| best.gap <= most) {
            format!("The two are {} apart", number(distance))
        } else {
            "A deviation gains more than rounding explains, if only after a rare recommendation, so it may \
             be that no equilibrium is as good"
                .to_owned()
        };
        let cause = if interrupt::requested() {
            "The search was interrupted."
        } else if took >= self.time_limit {
            "Time ran out; raise --time-limit to go further."
        } else {
            "No method that fits the game and --max-memory can go further."
        };
        let approximation = best.approximation.as_ref().map(|near| {
            format!(
                "\nA play with a gap of {} has a {measure} of {}, though no equilibrium need come near that. To \
                 accept such a play, pass --max-gap {:e}.",
                number(near.gap),
                Precision::of(best).nearest(near.objective),
                format!("1e{}", near.gap.log10().ceil()).parse().unwrap_or(near.gap),
            )
        });
        format!("{missing}. {cause}{}", approximation.unwrap_or_default())
    }

    fn draw(
        &self,
        named: &NamedGame,
        mut search: Search,
        figure: &Destination,
    ) -> Result<(), Failure> {
        let (game, start, mut regions) = (&*named.game, Instant::now(), Vec::new());
        for (done, &concept) in Concept::ALL.iter().enumerate() {
            let left = self.time_limit.saturating_sub(start.elapsed());
            (search.concept, search.time_limit) =
                (concept, Some(left / (Concept::ALL.len() - done) as u32));
            let observer = self.observer(start, |_| format!("the {concept} region"));
            let region = search.region(game, self.players, observer);
            regions.push((concept, region.map_err(|error| refusal(named, &error))?));
        }
        let layers: Vec<_> = regions
            .iter()
            .map(|it| Layer {
                name: it.0.to_string(),
                corners: &it.1.corners,
                outline: if it.1.met { &[] } else { &it.1.outline },
            })
            .collect();
        let open = regions.iter().any(|it| !it.1.met);
        let names = self.players.map(|player| match game.player_label(player) {
            "" => format!("Player {}", player + 1),
            label => label.to_owned(),
        });
        let title = format!("Equilibrium payoffs of {}", printable(&named.name));
        let svg = regions_svg(
            &title,
            [&names[0], &names[1]],
            &layers,
            if open { &[UNFINISHED] } else { &[] },
        );
        figure.write(|out| out.write_all(svg.as_bytes()))?;

        if self.json {
            let entry = |(concept, it): &(Concept, Region)| {
                (
                    concept.name(),
                    json!({ "corners": it.corners, "outline": it.outline, "exact": it.exact, "met": it.met }),
                )
            };
            let regions: Value = regions.iter().map(entry).collect();
            return show(
                &json!({ "players": self.players.map(|it| it + 1), "regions": regions })
                    .to_string(),
            );
        }
        let row = |(concept, region): &(Concept, Region)| {
            let state = match (region.exact, region.met) {
                (true, _) => "exact",
                (_, true) => "within the tolerance",
                _ => "unfinished",
            };
            vec![
                concept.to_string(),
                state.to_owned(),
                region.corners.len().to_string(),
            ]
        };
        let path = self.region.as_deref().unwrap_or(Path::new("")).display();
        let advice = if open {
            format!(
                "\n{UNFINISHED} Raise --time-limit to go further, or accept approximate equilibria with --max-gap."
            )
        } else {
            String::new()
        };
        let states = table(
            &["concept", "region", "corners"],
            2,
            regions.iter().map(row),
        );
        show(&format!("{states}\n\nThe figure is in {path}{advice}"))
    }
}

/// How often the ends are logged when standard error is not a terminal.
const LOG_EVERY: Duration = Duration::from_secs(5);
const UNFINISHED: &str =
    "A filled region holds the equilibria found, and its dotted outline all that the bounds allow.";

fn refusal(named: &NamedGame, error: &icfr::OptimumError) -> Failure {
    Failure::input(format!("{}: {error}", printable(&named.name)))
}

fn ends(bracket: Bracket) -> String {
    let shown = Precision::Places(6);
    let play = bracket
        .objective
        .zip(bracket.gap)
        .map_or("no play yet".to_owned(), |(objective, gap)| {
            format!("reached {} with gap {gap:.1e}", shown.nearest(objective))
        });
    format!("{play}, bound {}", shown.above(bracket.bound))
}

fn json(named: &NamedGame, search: &Search, best: &BestEquilibrium, took: Duration) -> Value {
    let weights = match &search.goal {
        Goal::Weights(weights) => Some(weights.clone()),
        Goal::Fair => None,
        _ => Some(vec![1.0; named.game.players()]),
    };
    json!({
        "concept": search.concept.name(),
        "weights": weights,
        "fair": search.goal == Goal::Fair,
        "welfare": best.welfare,
        "utilities": best.utilities,
        "objective": best.objective,
        "bound": best.bound,
        "gap": best.gap,
        "exact": best.exact,
        "profiles": best.equilibrium.len(),
        "tolerance": best.tolerance,
        "met": best.met,
        "is_equilibrium": best.is_equilibrium,
        "within_rounding": best.within_rounding,
        "approximation": best.approximation.as_ref().map(|near| {
            json!({ "objective": near.objective, "gap": near.gap })
        }),
        "seconds": took.as_secs_f64(),
    })
}

/// How many digits of a result mean something.
#[derive(Clone, Copy)]
enum Precision {
    Exact,
    Places(i32),
}

impl Precision {
    /// Six decimal places, or as many as the tolerance has.
    fn of(best: &BestEquilibrium) -> Self {
        match (-best.tolerance.log10() - 1e-9).ceil().max(6.0) {
            places if !best.exact && places <= 200.0 => Self::Places(places as i32),
            _ => Self::Exact,
        }
    }

    fn nearest(self, value: f64) -> String {
        self.show(value, f64::round)
    }

    /// A bound stays one when it is rounded up.
    fn above(self, value: f64) -> String {
        self.show(value, f64::ceil)
    }

    fn show(self, value: f64, round: fn(f64) -> f64) -> String {
        let places = match self {
            Self::Places(places) => places,
            // Ten significant digits, and all before the point.
            Self::Exact => (9.0 - value.abs().log10().floor()).clamp(0.0, 300.0) as i32,
        };
        let steps = round(value * 10_f64.powi(places));
        let rounded = format!("{steps}e-{places}").parse().unwrap_or(value) + 0.0;
        match if steps.abs() < 1e15 { rounded } else { value } {
            shown if shown == 0.0 || (1e-6..1e16).contains(&shown.abs()) => shown.to_string(),
            shown => format!("{shown:e}"),
        }
    }
}
