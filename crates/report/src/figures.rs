//! Which figures a folder gets, and what is in each.

use icfr_control::{Control, Halt};
use icfr_gap::Concept;
use icfr_results::{BestWelfare, End, Folder, JobResult};
use icfr_text::three_digits;

use crate::chart::{Curve, Panel, Point, Scatter, log_log, scatter};
use crate::file_names::Stems;
use crate::topic::Topic;

const ROUNDS: &str = "Rounds";
const DELTA: &str = "EFCE gap δ";

pub struct Figure {
    /// The file's name, without its extension.
    pub name: String,
    pub topic: Topic,
    pub caption: String,
    pub svg: String,
}

impl Figure {
    fn new(name: &str, topic: Topic, caption: &str, draw: impl FnOnce(&str) -> String) -> Self {
        Self {
            name: name.into(),
            topic,
            caption: caption.into(),
            svg: draw(caption),
        }
    }

    /// Its path, from the result folder.
    pub fn file(&self) -> String {
        format!("figures/{}.svg", self.name)
    }
}

/// A sweep of many games has a figure for each, so `control` is checked between them.
pub fn all(folder: &Folder, control: &Control) -> Result<Vec<Figure>, Halt> {
    let mut figures = vec![convergence(folder)];
    if folder.algorithms().len() > 1 {
        figures.push(race(folder, Pace::Rounds));
        figures.push(race(folder, Pace::Seconds));
    }
    if !folder.payoffs.is_empty() {
        figures.push(payoffs(folder));
    }
    let mut stems = Stems::default();
    for game in folder.games() {
        control.check()?;
        figures.push(incentives(folder, game, &stems.claim(game)));
    }
    Ok(figures)
}

/// The one figure that says most: several algorithms are compared on the same axes.
pub fn overview(folder: &Folder) -> Figure {
    if folder.algorithms().len() > 1 {
        race(folder, Pace::Rounds)
    } else {
        convergence(folder)
    }
}

/// A panel for each algorithm, with a line for each game.
fn convergence(folder: &Folder) -> Figure {
    let (games, mut algorithms) = (folder.games(), folder.algorithms());
    if algorithms.is_empty() {
        algorithms.push("");
    }
    let panel = |algorithm: &str| {
        let runs = folder.runs.iter().filter(|run| run.algorithm == algorithm);
        Panel {
            title: algorithm.into(),
            labels: [ROUNDS.into(), DELTA.into()],
            curves: runs
                .map(|run| delta(run, position(&games, &run.game), Pace::Rounds))
                .collect(),
        }
    };
    let panels = algorithms.into_iter().map(panel).collect();
    let caption = "The EFCE gap δ, the most that any player gains by deviating, against rounds.";
    Figure::new("convergence", Topic::Convergence, caption, |title| {
        log_log(title, "", &[panels], &games, &notes(folder))
    })
}

/// What runs along a horizontal axis.
#[derive(Clone, Copy, PartialEq)]
enum Pace {
    Rounds,
    Seconds,
}

impl Pace {
    fn at(self, run: &JobResult, iteration: u64) -> Option<f64> {
        match self {
            Self::Rounds => Some(iteration as f64),
            Self::Seconds => run.clock.get(&iteration).copied().filter(|&it| it > 0.0),
        }
    }
}

/// A panel for each game, with a line for each algorithm.
fn race(folder: &Folder, pace: Pace) -> Figure {
    let (name, label, against) = match pace {
        Pace::Rounds => ("race-rounds", ROUNDS, "rounds"),
        Pace::Seconds => ("race-seconds", "Seconds of learning, for one seed", "time"),
    };
    let caption = &format!("Each algorithm's EFCE gap against {against}.");
    let algorithms = folder.algorithms();
    let panel = |game: &str| {
        let runs = folder.runs.iter().filter(|run| run.game == game);
        vec![Panel {
            title: game.into(),
            labels: [label.into(), DELTA.into()],
            curves: runs
                .map(|run| delta(run, position(&algorithms, &run.algorithm), pace))
                .collect(),
        }]
    };
    let mut panels: Vec<_> = folder.games().into_iter().map(panel).collect();
    let mut notes = notes(folder);
    // One last step far past the target would squeeze the race into the top of each panel.
    let floor = folder.manifest.settings.target_gap.unwrap_or(0.0) / 10.0;
    let curves = panels.iter_mut().flatten().flat_map(|it| &mut it.curves);
    let gaps = curves.flat_map(|curve| {
        let means = curve.points.iter_mut().map(|point| &mut point.y.mean);
        means.chain(curve.stops.iter_mut().map(|[_, gap]| gap))
    });
    let mut raised = false;
    for gap in gaps.filter(|gap| **gap > 0.0 && **gap < floor) {
        (*gap, raised) = (floor, true);
    }
    if raised {
        notes.push("A gap below a tenth of the target is drawn at that tenth.".into());
    }
    let is_timed =
        |run: &JobResult| (run.stages.iter()).all(|it| pace.at(run, it.iteration).is_some());
    if !folder.runs.iter().all(is_timed) {
        notes.push("Rounds with no measured time are left out.".into());
    }
    Figure::new(name, Topic::Speed, caption, |title| {
        log_log(title, "", &panels, &algorithms, &notes)
    })
}

fn delta(run: &JobResult, series: usize, pace: Pace) -> Curve {
    let points = run.stages.iter().filter_map(|stage| {
        let (x, y) = (pace.at(run, stage.iteration)?, stage.gaps[Concept::Efce]);
        Some(Point { x, y })
    });
    let ends = run.stops_unevenly().then_some(&run.ends);
    let stops = (ends.into_iter().flatten())
        .filter_map(|end| Some([pace.at(run, end.iteration)?, end.gap(Concept::Efce)]));
    Curve {
        series,
        points: points.collect(),
        stops: stops.collect(),
    }
}

/// A row for each algorithm and a panel for each concept, with a line for each player.
fn incentives(folder: &Folder, game: &str, stem: &str) -> Figure {
    let runs: Vec<_> = folder.runs.iter().filter(|run| run.game == game).collect();
    let panel = |run: &JobResult, concept: Concept| {
        let curve = |player: usize| {
            let points = run.incentives.iter().map(|(&round, gaps)| Point {
                x: round as f64,
                y: gaps[player][concept].spread(),
            });
            Curve {
                series: player,
                points: points.collect(),
                stops: Vec::new(),
            }
        };
        Panel {
            title: format!("{concept}: {}", run.algorithm),
            labels: [ROUNDS.into(), format!("{concept} incentive to deviate")],
            curves: (0..run.players.len()).map(curve).collect(),
        }
    };
    let rows: Vec<_> = runs
        .iter()
        .map(|run| Concept::ALL.iter().map(|&it| panel(run, it)).collect())
        .collect();
    let mut notes = notes(folder);
    if runs.iter().any(|run| run.stops_unevenly()) {
        notes.push(
            "Seeds stop at the target gap: lines end at the last round that all seeds recorded."
                .into(),
        );
    }
    let caption = format!("Each player's incentive to deviate in {game}.");
    let name = format!("incentives-{stem}");
    Figure::new(&name, Topic::Incentives, &caption, |title| {
        log_log(title, game, &rows, &runs[0].players, &notes)
    })
}

fn payoffs(folder: &Folder) -> Figure {
    let utilities = |end: &End| [0, 1].map(|player| end.players[player].utility);
    let mut panels = Vec::new();
    let mut notes = Vec::new();
    for run in &folder.payoffs {
        let optimum = folder.optimum(&run.game);
        let region = optimum.map(BestWelfare::region).unwrap_or_default();
        panels.push(Scatter {
            title: format!("{}: {}", run.game, run.algorithm),
            players: [&run.players[0], &run.players[1]],
            seeds: run.ends.iter().map(utilities).collect(),
            region,
            best: best_corners(region),
        });
        let (seeds, rounds) = (run.ends.len(), run.last_round());
        notes.push(format!("Seeds: {seeds}. Rounds: {rounds}."));
        if let Some(best) = optimum.map(|it| three_digits(it.efce)) {
            notes.push(format!("The best EFCE has welfare {best}."));
        }
    }
    if panels.iter().any(|panel| !panel.region.is_empty()) {
        notes.push(
            "The region holds the exact equilibria; a seed with a positive gap can lie outside it."
                .into(),
        );
    }
    let caption = "The two players' utilities at the end of each seed.";
    Figure::new("payoffs", Topic::Welfare, caption, |title| {
        scatter(title, &panels, &notes)
    })
}

/// The corner of best welfare, or both ends of the edge, to within a linear program's accuracy.
fn best_corners(region: &[[f64; 2]]) -> Vec<[f64; 2]> {
    let best = region.iter().map(|[a, b]| a + b).fold(f64::MIN, f64::max);
    let utilities = region.as_flattened().iter();
    let size = utilities.map(|it| it.abs()).fold(0.0, f64::max);
    let is_best = |[a, b]: &[f64; 2]| a + b >= best - 1e-6 * size;
    region.iter().copied().filter(is_best).collect()
}

fn notes(folder: &Folder) -> Vec<String> {
    let mut notes = Vec::new();
    for name in folder.algorithms() {
        let entry = folder.manifest.algorithm(name);
        let (dynamics, gap) = (&entry.dynamics, entry.concept);
        let note =
            format!("{dynamics} minimises only the {gap} gap, so its EFCE gap need not fall.");
        if entry.concept != Concept::Efce && !notes.contains(&note) {
            notes.push(note);
        }
    }
    if folder.manifest.shard.is_some() {
        notes.push("This is one shard of a sweep.".into());
    }
    notes
}

fn position(names: &[&str], name: &str) -> usize {
    names.iter().take_while(|&&other| other != name).count()
}
