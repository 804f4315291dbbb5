//! Which tables a folder gets, and what is in each.

mod format;
mod latex;
mod table;

pub use latex::latex;
pub use table::Table;

use icfr_gap::Concept;
use icfr_results::{End, Folder, JobResult, Spread, TIMINGS};

use crate::topic::Topic;
use crate::trend::{first_round_within, fit};

const LEVELS: [f64; 6] = [0.1, 0.01, 1e-3, 1e-4, 1e-6, 1e-9];

/// Celli et al. (2020), "Experimental evaluation": ε = 0.1 on this game in about 9 hours.
const PAPER_GAME: &str = "L3.3";
const PAPER_GAP: f64 = 0.1;
const PAPER_SECONDS: u64 = 9 * 3600;

/// A smaller optimum may be a search's rendering of 0.
const LEAST_OPTIMUM: f64 = 1e-6;

/// In the order of [`TIMINGS`].
const TIMING_HEADINGS: [&str; TIMINGS.len()] = [
    "Compile",
    "Learn",
    "Evaluate",
    "Median round",
    "99th percentile",
    "Slowest round",
];

/// The tables that have any rows.
pub fn all(folder: &Folder) -> Vec<Table> {
    let tables = [
        sizes, finals, slopes, thresholds, paper_time, timing, payoffs, optima,
    ];
    tables
        .into_iter()
        .map(|table| table(folder))
        .filter(|table| !table.rows.is_empty())
        .collect()
}

fn sizes(folder: &Folder) -> Table {
    let caption = "Each player's infosets and sequences (with the empty one), and the leaves of the game's tree.";
    let mut table = Table::new("sizes", Topic::Games, caption);
    for game in &folder.manifest.games {
        for (player, label) in game.players.iter().zip(game.labels()) {
            (table.row(&game.name))
                .put("player", "Player", &*label)
                .put("infosets", "Infosets", player.infosets)
                .put("sequences", "Sequences", player.sequences)
                .put("leaves", "Leaves", game.leaves);
        }
    }
    table
}

fn finals(folder: &Folder) -> Table {
    let caption = "Gaps (the largest among the players) and welfare at each seed's last round: mean and standard \
        deviation over seeds. Rounds are those of the longest seed. The last column places mean welfare between \
        the worst EFCE (0) and the best (100); it is 100 where the two are about the same.";
    Table::new("final", Topic::Convergence, caption).by_run(&folder.runs, |row, run| {
        row.put("seeds", "Seeds", run.ends.len() as u64)
            .put("rounds", "Rounds", run.last_round());
        let mut put_spread = |key: &str, heading: &str, spread: Spread| {
            let deviation = (run.ends.len() > 1).then_some(spread.std);
            row.put(&format!("{key}_mean"), heading, spread.mean);
            row.put(&format!("{key}_std"), "s.d.", deviation);
        };
        for &concept in Concept::ALL {
            put_spread(concept.name(), &concept.to_string(), run.last_gap(concept));
        }
        put_spread("welfare", "Welfare", run.at_end(End::welfare));
        let place = place(folder, run);
        row.put("percent_of_optimum", "", share(folder, run));
        row.put("percent_of_range", "% from worst to best EFCE", place);
    })
}

fn slopes(folder: &Folder) -> Table {
    let caption = "The least-squares slope of the mean EFCE gap against rounds, log-log, over the last two decades \
        that every seed ran, leaving out gaps of 0. A gap that falls like 1/T has slope -1.";
    Table::new("slopes", Topic::Convergence, caption).by_run(&folder.runs, |row, run| {
        let fit = fit(run);
        row.put("from_round", "From round", fit.map(|it| it.first))
            .put("to_round", "To round", fit.map(|it| it.last))
            .put("points", "Points", fit.map(|it| it.points as u64))
            .put("slope", "Slope", fit.map(|it| it.slope));
    })
}

fn thresholds(folder: &Folder) -> Table {
    let caption = "The first recorded round at which the mean EFCE gap is at most each level, and one seed's seconds \
        of learning until then. A dash: not reached. If a target gap stopped some seeds sooner, the round is \
        that of the last to stop.";
    Table::new("thresholds", Topic::Speed, caption).by_run(&folder.runs, |row, run| {
        for level in LEVELS {
            let round = first_round_within(run, Concept::Efce, level);
            let level = icfr_text::number(level);
            let heading = format!("Rounds to {level}");
            row.put(&format!("rounds_to_{level}"), &heading, round);
            row.put(&format!("seconds_to_{level}"), "Seconds", clock(run, round));
        }
    })
}

fn paper_time(folder: &Folder) -> Table {
    let caption = "Time to a mean gap of 0.1 on L3.3. Celli et al. (2020) report about 9 hours for ICFR to reach \
        ε = 0.1, on a 64-core machine, in a passage that speaks of both gaps. The seconds here are one seed's \
        learning, without compiling or evaluating. A dash: not reached.";
    let mut table = Table::new("paper-time", Topic::Speed, caption);
    for run in folder.runs.iter().filter(|run| run.game == PAPER_GAME) {
        for concept in [Concept::Efce, Concept::Nfcce] {
            let round = first_round_within(run, concept, PAPER_GAP);
            let last_gap = run.last_gap(concept).mean;
            (table.row_of(run))
                .put("gap", "Gap", &*concept.to_string())
                .put("rounds", "Rounds", round)
                .put("seconds", "Seconds", clock(run, round))
                .put("paper_seconds", "Seconds in the paper", PAPER_SECONDS)
                .put("last_gap", "Gap at the last round", last_gap);
        }
    }
    table
}

fn timing(folder: &Folder) -> Table {
    let caption = "Seconds by phase, and the latency of a round in microseconds.";
    Table::new("timing", Topic::Speed, caption).by_run(&folder.runs, |row, run| {
        for (at, heading) in TIMING_HEADINGS.into_iter().enumerate() {
            row.put(TIMINGS[at], heading, run.timing.as_ref().map(|it| it[at]));
        }
    })
}

fn payoffs(folder: &Folder) -> Table {
    let caption = "The seeds of the payoffs figure: their mean gap and utilities, their least, mean and greatest \
        welfare, and the mean as a share of the best EFCE's.";
    Table::new("payoffs", Topic::Welfare, caption).by_run(&folder.payoffs, |row, run| {
        let utility = |player: usize| run.at_end(|end| end.players[player].utility).mean;
        let extreme = |pick: fn(f64, f64) -> f64| run.ends.iter().map(End::welfare).reduce(pick);
        let welfare = run.at_end(End::welfare).mean;
        row.put("seeds", "Seeds", run.ends.len() as u64)
            .put("rounds", "Rounds", run.last_round())
            .put("efce_mean", "EFCE gap", run.last_gap(Concept::Efce).mean)
            .put("utility_1_mean", "Utility 1", utility(0))
            .put("utility_2_mean", "Utility 2", utility(1))
            .put("welfare_min", "Least welfare", extreme(f64::min))
            .put("welfare_mean", "Mean welfare", welfare)
            .put("welfare_max", "Greatest welfare", extreme(f64::max))
            .put("percent_of_optimum", "% of best EFCE", share(folder, run));
    })
}

fn optima(folder: &Folder) -> Table {
    let caption = "The welfare of exact equilibria. A row with EFCE alone gives proven limits, which may be \
        a few percent of their distance too wide.";
    let mut table = Table::new("optima", Topic::Welfare, caption);
    for game in &folder.manifest.games {
        let (worst, Some(best_efce)) = extremes(folder, &game.name) else {
            continue;
        };
        let row = table.row(&game.name).put("worst_efce", "Worst EFCE", worst);
        for &concept in Concept::ALL {
            let exact = folder.optimum(&game.name).and_then(|it| it.of(concept));
            let best = exact.or((concept == Concept::Efce).then_some(best_efce));
            row.put(concept.name(), &format!("Best {concept}"), best);
        }
    }
    table
}

impl Table {
    fn row_of(&mut self, run: &JobResult) -> &mut Self {
        (self.row(&run.game)).put("algorithm", "Algorithm", &*run.algorithm)
    }

    /// With a row for each run: its game, its algorithm and what `fill` puts after them.
    fn by_run(mut self, runs: &[JobResult], fill: impl Fn(&mut Self, &JobResult)) -> Self {
        runs.iter().for_each(|run| fill(self.row_of(run), run));
        self
    }
}

/// A seed's seconds of learning until `round`.
fn clock(run: &JobResult, round: Option<u64>) -> Option<f64> {
    run.clock.get(&round?).copied()
}

/// The welfare of the worst and of the best EFCE, or else limits on them.
fn extremes(folder: &Folder, game: &str) -> (Option<f64>, Option<f64>) {
    let (optimum, range) = (folder.optimum(game), folder.welfare_range(game));
    let corners = optimum.iter().flat_map(|it| it.region());
    let worst = corners.map(|[a, b]| a + b).reduce(f64::min);
    (
        worst.or(range.map(|it| it.worst)),
        optimum.map(|it| it.efce).or(range.map(|it| it.best)),
    )
}

/// Where mean welfare lies from the worst EFCE to the best, in percent. It does not depend on the
/// payoffs' origin, so it suits negative sums. A play with a positive gap can lie outside.
fn place(folder: &Folder, run: &JobResult) -> Option<f64> {
    let (worst, best) = extremes(folder, &run.game);
    let (worst, best, welfare) = (worst?, best?, run.at_end(End::welfare).mean);
    let range = folder.welfare_range(&run.game);
    let constant = range.is_some_and(|it| it.narrow || it.worst == it.best);
    Some(if constant || best <= worst {
        100.0
    } else {
        100.0 * (welfare - worst) / (best - worst)
    })
}

/// Mean welfare as a percentage of the best EFCE's, which means nothing if either is negative.
fn share(folder: &Folder, run: &JobResult) -> Option<f64> {
    let welfare = run.at_end(End::welfare).mean;
    let best = folder.optimum(&run.game)?.efce;
    (best > LEAST_OPTIMUM && welfare >= 0.0).then(|| 100.0 * welfare / best)
}
