//! Every variant and field of the errors, with the types inside them that users can hold but not name.

use std::error::Error;
use std::fmt::Display;
use std::hash::Hash;
use std::io;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use icfr::*;

use crate::signatures::fields;
use crate::traits::{Plain, Portable};
use crate::{go_on, stored};

fields! {
    PlayError { path: Option<PathBuf>, line: Option<u64> }
    ReportError { path: PathBuf, line: Option<u64> }
}

fn is_error(_: &(impl Error + Portable)) {}
fn is_plain_error(_: &(impl Error + Plain + Clone)) {}
fn is_comparable(_: &impl PartialEq) {}
fn is_label(_: &(impl Display + Plain + Clone + Eq)) {}
fn is_key(_: impl Copy + Hash) {}

fn game_error(error: GameError) -> GameError {
    is_label(&error.place);
    let fault: Box<_> = error.fault;
    is_plain_error(&*fault);
    is_comparable(&*fault);
    GameError::from(*fault)
}

fn file_errors(play: PlayError, report: ReportError) {
    let fault: Box<_> = play.fault;
    is_error(&*fault);
    is_error(&report.fault);
}

/// A variant is rebuilt from its fields, so it can gain none.
fn algorithm_error(error: AlgorithmError) -> AlgorithmError {
    use AlgorithmError::*;
    match error {
        Unknown {
            what,
            name,
            nearest,
            known,
        } => {
            let _: (&'static str, &String, &'static str, &String) = (what, &name, nearest, &known);
            Unknown {
                what,
                name,
                nearest,
                known,
            }
        }
        Syntax(text) => Syntax(text as String),
        Repeated(text) => Repeated(text as String),
        Power(text) => Power(text as String),
        Unweighted(dynamics) => {
            is_label(&dynamics);
            is_key(dynamics);
            Unweighted(dynamics)
        }
        AlgorithmError::HedgeInMixed => AlgorithmError::HedgeInMixed,
        other => other,
    }
}

fn optimum_errors() -> [OptimumError; 8] {
    [
        OptimumError::Players { players: 3_usize },
        OptimumError::Chance,
        OptimumError::Concept {
            concept: Concept::Efce,
        },
        OptimumError::Weights {
            weights: [0.0_f64; 2],
        },
        OptimumError::TooManyCoefficients { limit: 1_usize },
        OptimumError::TooLarge {
            size: 2_u64,
            limit: 1_usize,
        },
        OptimumError::RegionTooLarge { limit: 1_usize },
        OptimumError::NotConverged {
            status: String::new(),
            steps: 1_u32,
        },
    ]
}

fn sweep_errors(path: fn() -> PathBuf, fault: GameError, source: io::Error) -> [SweepError; 13] {
    let text = String::new;
    [
        SweepError::File {
            place: text(),
            cause: text(),
        },
        SweepError::Setting {
            key: "seeds",
            problem: text(),
        },
        SweepError::TooLarge {
            game: text(),
            fault,
        },
        SweepError::Occupied(path()),
        SweepError::Foreign(path()),
        SweepError::Locked(path()),
        SweepError::Mismatch {
            dir: path(),
            difference: text(),
        },
        SweepError::Damaged {
            path: path(),
            cause: text(),
        },
        SweepError::Unfinished(path()),
        SweepError::Merge(text()),
        SweepError::Write {
            path: path(),
            source,
        },
        SweepError::Threads(text()),
        SweepError::Interrupted(path()),
    ]
}

fn wrapped(error: SweepError, way: u8) -> Box<dyn Error> {
    match error {
        SweepError::Catalog(inner) => {
            is_plain_error(&inner);
            is_comparable(&inner);
            SweepError::from(inner).into()
        }
        SweepError::Gambit(inner) => {
            let _: (&String, Option<u64>, &Box<_>) = (&inner.source_name, inner.line, &inner.cause);
            is_error(&inner);
            is_error(&*inner.cause);
            SweepError::from(inner).into()
        }
        SweepError::Text(inner) => {
            let _: (&Option<PathBuf>, Option<u64>) = (&inner.path, inner.line);
            is_error(&inner);
            is_error(&inner.fault);
            match way {
                0 => PlayError::from(inner).into(),
                1 => ReportError::from(inner).into(),
                _ => SweepError::from(inner).into(),
            }
        }
        SweepError::Vectors(inner) => {
            is_plain_error(&inner);
            SweepError::from(inner).into()
        }
        other => other.into(),
    }
}

macro_rules! fails {
    ($result:expr, $pattern:pat $(if $guard:expr)?) => {
        match $result {
            Err($pattern) $(if $guard)? => {}
            other => panic!("{:?} is not {}", other.err(), stringify!($pattern)),
        }
    };
}

#[test]
fn a_bad_algorithm_is_told_by_its_variant() {
    let parse = str::parse::<Algorithm>;
    fails!(
        parse("icfr-mixd"),
        AlgorithmError::Unknown {
            nearest: "icfr-mixed",
            ..
        }
    );
    fails!(parse("cfr("), AlgorithmError::Syntax(_));
    fails!(
        parse("cfr(minimizer=rm,minimizer=rm)"),
        AlgorithmError::Repeated(_)
    );
    fails!(parse("cfr(weight_power=x)"), AlgorithmError::Power(_));
    fails!(parse("icfr(weight_power=1)"), AlgorithmError::Unweighted(it) if it.to_string() == "icfr");
    fails!(
        parse("icfr-mixed(minimizer=hedge)"),
        AlgorithmError::HedgeInMixed
    );
}

#[test]
fn a_bad_input_is_told_by_its_variant_and_its_place() {
    let (folder, limits) = (tempfile::tempdir().unwrap(), Limits::default());
    let file = |name: &str, text: &str| {
        std::fs::write(folder.path().join(name), text).unwrap();
        folder.path().join(name)
    };
    fails!(
        NamedGame::load("nothing(players=2)", limits),
        SweepError::Catalog(_)
    );
    let efg = file("a.efg", "EFG 2 R \"\" { \"A\" }\nq\n");
    fails!(NamedGame::load(efg, limits), SweepError::Gambit(it) if it.line == Some(2));
    fails!(
        Config::read(&folder.path().join("missing.toml")),
        SweepError::Text(_)
    );
    fails!(
        Config::parse("gmaes = 1", Path::new("c.toml")),
        SweepError::File { .. }
    );
    fails!(
        "9/8".parse::<Shard>(),
        SweepError::Setting { key: "shard", .. }
    );
    let mut settings = Settings::default();
    settings.seeds = 0;
    fails!(settings.check(), SweepError::Setting { key: "seeds", .. });

    let game = NamedGame::load("G2.2", limits).unwrap().game;
    let play = file(
        "a.jsonl",
        "{\"format\": \"icfr-play\", \"version\": 1}\n[]\n",
    );
    fails!(verify(&game, &play), PlayError { path: Some(path), line: Some(2), .. } if path == play);
    fails!(plot(folder.path()), ReportError { line: None, .. });
    fails!(
        optimum(&game, Concept::Efce, [f64::NAN, 1.0]),
        OptimumError::Weights { .. }
    );
}

#[test]
fn a_folder_that_cannot_be_used_is_told_by_its_variant() {
    let folder = tempfile::tempdir().unwrap();
    let game = NamedGame::load(stored("samples/v1/harbour.efg"), Limits::default()).unwrap();
    let mut sweep = Sweep::new(vec![game], Settings::default());
    let mut options = Options::new(folder.path().join("out"));
    sweep.settings.iterations = 10;
    sweep.run(&options, go_on).unwrap();
    fails!(sweep.run(&options, go_on), SweepError::Occupied(_));
    fails!(
        sweep.run(&Options::new(folder.path()), go_on),
        SweepError::Foreign(_)
    );
    let whole = [options.out.clone()];
    fails!(
        merge(&whole, &folder.path().join("m"), Existing::Refuse),
        SweepError::Merge(_)
    );

    sweep.settings.iterations = 1_000_000_000_000;
    options.existing = Existing::Resume;
    sweep.settings.first_seed = 1;
    fails!(sweep.run(&options, go_on), SweepError::Mismatch { .. });
    options.existing = Existing::Overwrite;
    fails!(
        sweep.run(&options, |_| ControlFlow::Break(())),
        SweepError::Interrupted(_)
    );
    fails!(Results::open(&options.out), SweepError::Unfinished(_));
    options.vectors = Some("none such".into());
    fails!(sweep.run(&options, go_on), SweepError::Vectors(_));
}
