//! Which tables a folder gets, and what is in each.

mod format;
mod latex;
mod table;

pub use table::Table;

use icfr_gap::Concept;
use icfr_results::{End, Folder, JobResult, TIMINGS};

use crate::topic::Topic;
use crate::trend::{first_round_within, fit};
use table::{Cell, Column};

const LEVELS: [f64; 6] = [0.1, 0.01, 1e-3, 1e-4, 1e-6, 1e-9];

/// Celli et al. (2020), "Experimental evaluation": ε = 0.1 on this game in about 9 hours.
const PAPER_GAME: &str = "L3.3";
const PAPER_GAP: f64 = 0.1;
const PAPER_SECONDS: u64 = 9 * 3600;

/// A smaller optimum may be a search's rendering of 0.
const LEAST_OPTIMUM: f64 = 1e-6;

const GAME: (&str, &str) = ("game", "Game");
const ALGORITHM: (&str, &str) = ("algorithm", "Algorithm");
const SEEDS: (&str, &str) = ("seeds", "Seeds");
const ROUNDS: (&str, &str) = ("rounds", "Rounds");
const SHARE: (&str, &str) = ("percent_of_optimum", "% of best EFCE");

macro_rules! cells {
    ($($value:expr),* $(,)?) => { vec![$(Cell::from($value)),*] };
}

macro_rules! columns {
    ($($column:expr),* $(,)?) => { vec![$(Column::from($column)),*] };
}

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
    let mut rows = Vec::new();
    for game in &folder.manifest.games {
        for (player, label) in game.players.iter().zip(game.labels()) {
            rows.push(cells![
                &*game.name,
                &*label,
                player.infosets,
                player.sequences,
                game.leaves
            ]);
        }
    }
    Table {
        name: "sizes",
        topic: Topic::Games,
        caption: "Each player's infosets and sequences (with the empty one), and the leaves of the game's tree.",
        columns: columns![
            GAME,
            ("player", "Player"),
            ("infosets", "Infosets"),
            ("sequences", "Sequences"),
            ("leaves", "Leaves"),
        ],
        rows,
    }
}

fn finals(folder: &Folder) -> Table {
    let cells = |run: &JobResult| {
        let welfare = run.at_end(End::welfare);
        let gaps = Concept::ALL
            .iter()
            .map(|&concept| run.at_end(|end| end.gap(concept)));
        let mut cells = cells![run.ends.len() as u64, run.last_round()];
        for spread in gaps.chain([welfare]) {
            cells.extend(cells![
                spread.mean,
                (run.ends.len() > 1).then_some(spread.std)
            ]);
        }
        cells.extend(cells![share(folder, run), place(folder, run)]);
        cells
    };
    let of_concept = |concept: &Concept| {
        let key = |figure| format!("{}_{figure}", concept.name());
        columns![(key("mean"), concept), (key("std"), "s.d.")]
    };
    let mut columns = columns![GAME, ALGORITHM, SEEDS, ROUNDS];
    columns.extend(Concept::ALL.iter().flat_map(of_concept));
    columns.extend(columns![
        ("welfare_mean", "Welfare"),
        ("welfare_std", "s.d."),
        (SHARE.0, ""),
        ("percent_of_range", "% from worst to best EFCE"),
    ]);
    Table {
        name: "final",
        topic: Topic::Convergence,
        caption: "Gaps (the largest among the players) and welfare at each seed's last round: mean and standard \
            deviation over seeds. Rounds are those of the longest seed. The last column places mean welfare between the worst EFCE (0) and the best (100); it is 100 where the two are about the same.",
        columns,
        rows: by_run(&folder.runs, cells),
    }
}

fn slopes(folder: &Folder) -> Table {
    let cells = |run: &JobResult| match fit(run) {
        Some(fit) => cells![fit.first, fit.last, fit.points as u64, fit.slope],
        None => (0..4).map(|_| Cell::Missing).collect(),
    };
    Table {
        name: "slopes",
        topic: Topic::Convergence,
        caption: "The least-squares slope of the mean EFCE gap against rounds, log-log, over the last two decades \
            that every seed ran, leaving out gaps of 0. A gap that falls like 1/T has slope -1.",
        columns: columns![
            GAME,
            ALGORITHM,
            ("from_round", "From round"),
            ("to_round", "To round"),
            ("points", "Points"),
            ("slope", "Slope"),
        ],
        rows: by_run(&folder.runs, cells),
    }
}

fn thresholds(folder: &Folder) -> Table {
    let mut columns = columns![GAME, ALGORITHM];
    for level in LEVELS.map(icfr_text::number) {
        columns.extend(columns![
            (format!("rounds_to_{level}"), format!("Rounds to {level}")),
            (format!("seconds_to_{level}"), "Seconds"),
        ]);
    }
    Table {
        name: "thresholds",
        topic: Topic::Speed,
        caption: "The first recorded round at which the mean EFCE gap is at most each level, and one seed's seconds \
            of learning until then. A dash: not reached. If a target gap stopped some seeds sooner, the round is \
            that of the last to stop.",
        columns,
        rows: by_run(&folder.runs, |run| {
            LEVELS
                .iter()
                .flat_map(|&level| time_to(run, Concept::Efce, level))
                .collect()
        }),
    }
}

fn paper_time(folder: &Folder) -> Table {
    let mut rows = Vec::new();
    for run in folder.runs.iter().filter(|run| run.game == PAPER_GAME) {
        for concept in [Concept::Efce, Concept::Nfcce] {
            let mut row = cells![&*run.game, &*run.algorithm, &*concept.to_string()];
            row.extend(time_to(run, concept, PAPER_GAP));
            row.extend(cells![
                PAPER_SECONDS,
                run.at_end(|end| end.gap(concept)).mean
            ]);
            rows.push(row);
        }
    }
    Table {
        name: "paper-time",
        topic: Topic::Speed,
        caption: "Time to a mean gap of 0.1 on L3.3. Celli et al. (2020) report about 9 hours for ICFR to reach \
            ε = 0.1, on a 64-core machine, in a passage that speaks of both gaps. The seconds here are one seed's \
            learning, without compiling or evaluating. A dash: not reached.",
        columns: columns![
            GAME,
            ALGORITHM,
            ("gap", "Gap"),
            ROUNDS,
            ("seconds", "Seconds"),
            ("paper_seconds", "Seconds in the paper"),
            ("last_gap", "Gap at the last round"),
        ],
        rows,
    }
}

fn timing(folder: &Folder) -> Table {
    let cells = |run: &JobResult| {
        (0..TIMINGS.len())
            .map(|column| run.timing.as_ref().map(|timing| timing[column]).into())
            .collect()
    };
    Table {
        name: "timing",
        topic: Topic::Speed,
        caption: "Seconds by phase, and the latency of a round in microseconds.",
        columns: columns![
            GAME,
            ALGORITHM,
            (TIMINGS[0], "Compile"),
            (TIMINGS[1], "Learn"),
            (TIMINGS[2], "Evaluate"),
            (TIMINGS[3], "Median round"),
            (TIMINGS[4], "99th percentile"),
            (TIMINGS[5], "Slowest round"),
        ],
        rows: by_run(&folder.runs, cells),
    }
}

fn payoffs(folder: &Folder) -> Table {
    let cells = |run: &JobResult| {
        let welfares = || run.ends.iter().map(End::welfare);
        cells![
            run.ends.len() as u64,
            run.last_round(),
            run.at_end(|end| end.gap(Concept::Efce)).mean,
            run.at_end(|end| end.players[0].utility).mean,
            run.at_end(|end| end.players[1].utility).mean,
            welfares().reduce(f64::min),
            run.at_end(End::welfare).mean,
            welfares().reduce(f64::max),
            share(folder, run),
        ]
    };
    Table {
        name: "payoffs",
        topic: Topic::Welfare,
        caption: "The seeds of the payoffs figure: their mean gap and utilities, their least, mean and greatest \
            welfare, and the mean as a share of the best EFCE's.",
        columns: columns![
            GAME,
            ALGORITHM,
            SEEDS,
            ROUNDS,
            ("efce_mean", "EFCE gap"),
            ("utility_1_mean", "Utility 1"),
            ("utility_2_mean", "Utility 2"),
            ("welfare_min", "Least welfare"),
            ("welfare_mean", "Mean welfare"),
            ("welfare_max", "Greatest welfare"),
            SHARE,
        ],
        rows: by_run(&folder.payoffs, cells),
    }
}

fn optima(folder: &Folder) -> Table {
    let rows = folder.manifest.games.iter().filter_map(|game| {
        let optimum = folder.optimum(&game.name);
        let (worst, best) = extremes(folder, &game.name);
        let mut row = cells![&*game.name, worst, best?];
        let coarser = Concept::ALL.iter().filter(|&&it| it != Concept::Efce);
        row.extend(coarser.map(|&concept| Cell::from(optimum.and_then(|it| it.of(concept)))));
        Some(row)
    });
    let mut columns = columns![GAME, ("worst_efce", "Worst EFCE")];
    columns.extend((Concept::ALL.iter()).map(|it| Column::from((it.name(), format!("Best {it}")))));
    Table {
        name: "optima",
        topic: Topic::Welfare,
        caption: "The welfare of exact equilibria. A row with EFCE alone gives proven limits, which may be \
            a few percent of their distance too wide.",
        columns,
        rows: rows.collect(),
    }
}

/// A row for each run: its game, its algorithm and its `cells`.
fn by_run(runs: &[JobResult], cells: impl Fn(&JobResult) -> Vec<Cell>) -> Vec<Vec<Cell>> {
    let row = |run: &JobResult| {
        cells![&*run.game, &*run.algorithm]
            .into_iter()
            .chain(cells(run))
            .collect()
    };
    runs.iter().map(row).collect()
}

/// Rounds and seconds.
fn time_to(run: &JobResult, concept: Concept, level: f64) -> Vec<Cell> {
    let round = first_round_within(run, concept, level);
    cells![
        round,
        round.and_then(|round| run.clock.get(&round).copied())
    ]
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
    let constant = folder
        .welfare_range(&run.game)
        .is_some_and(|it| it.narrow || it.worst == it.best);
    Some(if constant || best <= worst {
        100.0
    } else {
        100.0 * (welfare - worst) / (best - worst)
    })
}

/// Mean welfare as a percentage of the best EFCE's, which means nothing if either is negative.
fn share(folder: &Folder, run: &JobResult) -> Option<f64> {
    let (welfare, best) = (
        run.at_end(End::welfare).mean,
        folder.optimum(&run.game)?.efce,
    );
    (best > LEAST_OPTIMUM && welfare >= 0.0).then(|| 100.0 * welfare / best)
}
