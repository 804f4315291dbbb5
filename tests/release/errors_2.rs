//! Every variant and field of the errors that the second release added, or let users name.

use std::io;
use std::path::PathBuf;

use icfr::*;

use crate::signatures::fields;

fields! {
    GameError { place: Place, fault: Box<Fault> }
    PlayError { fault: Box<PlayFault> }
    ReportError { fault: ReportFault }
    GambitError { source_name: String, line: Option<u64>, cause: Box<GambitFault> }
    TextError { path: Option<PathBuf>, line: Option<u64>, fault: TextFault }
    InvalidPlay { round: u64, player: Option<usize>, infoset: Option<InfosetId> }
}

fn any<T>() -> T {
    unreachable!("only its type is used")
}

/// Builds each variant from its fields, so it can gain none.
macro_rules! variants {
    ($($owner:ident {
        $($variant:ident $({ $($field:ident: $kind:ty),* })? $(($inner:ty))?),* $(,)?
    })*) => {$($(
        const _: fn() -> $owner =
            || $owner::$variant $({ $($field: any::<$kind>()),* })? $((any::<$inner>()))?;
    )*)*};
}

type Word = &'static str;

variants! {
    AlgorithmError { Unweighted(Dynamics), Untuned(Dynamics) }
    OptimumError { WeightCount { weights: usize, players: usize }, Setting(String) }
    SweepError { Catalog(CatalogError), Gambit(GambitError), Text(TextError), Vectors(VectorsError) }
    LearnError { Invalid(InvalidPlay), State }
    CompressError {
        Play(PlayError), Invalid(InvalidPlay), Gap(f64), NotPure { profile: u64 },
        Unreachable { asked: f64, reached: f64 }, NotAFile(PathBuf), Write { path: PathBuf, source: io::Error },
    }
    Place { Whole, Line(u64), Moves(String) }
    Fault {
        PlayerCount { players: usize }, UnknownPlayer { player: usize, players: usize }, NoActions,
        TooManyActions { actions: usize, limit: usize },
        ActionCount { player: usize, infoset: String, actions: usize, first_actions: usize, first: Place },
        ImperfectRecall { player: usize, infoset: String, follows: String, first_follows: String, first: Place },
        Probability { probability: f64 }, ProbabilitySum { sum: f64 },
        PayoffCount { payoffs: usize, players: usize }, Payoff { player: usize, payoff: f64 }, TooDeep,
        TooMany { what: Word, limit: u64 }, Memory { what: Word, needed: u64, limit: u64 },
        Finished, Unfinished, Cancelled,
    }
    CatalogError {
        UnknownGame { game: String, nearest: Option<String>, known: String },
        Syntax { game: String, problem: String },
        UnknownParameter { game: String, key: String, nearest: Option<Word>, known: Vec<Word> },
        RepeatedParameter { game: String, parameter: Word },
        Value { game: String, parameter: Word, expected: String, value: String },
        Conflict { game: String, reason: String }, Compile { game: String, error: GameError },
    }
    GambitFault {
        Text(TextFault), Game(Fault), Empty, NoGameInXml, Expected { expected: Word, found: String },
        OpenQuote, CutShort, Trailing { found: String }, ZeroDenominator { found: String },
        ProbabilitySum { sum: String }, Undescribed { what: String, missing: Word },
        Conflict { what: String, differing: Word, here: String, first: String, first_line: u64 },
        NullOutcome, StrategyLists { lists: usize, players: usize },
        TableSize { entries: Word, found: usize, needed: usize },
        UnknownOutcome { outcome: u64, outcomes: usize },
    }
    PlayFault {
        Text(TextFault), NoHeader, Header { key: Word, found: String }, NewerVersion { version: u64 },
        SecondHeader, NoProfiles, CutOff, Json { cause: String },
        UnknownKey { key: String, nearest: Option<Word> }, RepeatedKey { key: Word }, MissingKey { key: Word },
        Weight { weight: f64 }, WeightTooLarge { weight: f64 }, TotalTooSmall { total: f64 },
        PlayerCount { found: usize, players: usize }, UnknownInfoset { player: usize, key: String },
        RepeatedInfoset { player: usize, infoset: String }, MissingChoice { player: usize, infoset: String },
        Action { player: usize, infoset: String, position: String, actions: usize },
        ProbabilityCount { player: usize, infoset: String, found: usize, actions: usize },
        NegativeProbability { player: usize, infoset: String, probability: f64 },
        ProbabilitySum { player: usize, infoset: String, sum: f64 }, Memory { limit: u64 }, Cancelled,
    }
    ReportFault {
        Text(TextFault), NotResults, Newer { found: u64, known: u64 }, Incomplete, Syntax(String),
        MissingColumn(Word), RowLength { found: u64, expected: u64 },
        Cell { column: Word, found: String, expected: Word }, UnknownGame(String),
        UnknownRun { game: String, algorithm: String }, Rows { game: String, algorithm: String },
        NotTwoPlayers { game: String, players: usize }, Write(io::Error),
    }
    TextFault {
        Missing, Directory, Io(io::Error), TooLarge { limit: u64 }, LineTooLong { limit: usize }, Binary,
        Gzip(io::Error), Utf32, Malformed { encoding: Word },
    }
}

/// Users can read these variants but not build them, so they may gain fields.
macro_rules! open_variants {
    ($($variant:ident { $($field:ident: $kind:ty),* $(,)? })*) => {$(
        const _: fn(SweepError) = |error| {
            if let SweepError::$variant { $(mut $field,)* .. } = error {
                $(let _: &mut $kind = &mut $field;)*
            }
        };
    )*};
}

open_variants! {
    Learner { algorithm: String, game: String, seed: u64, source: LearnError }
    Aborted { algorithm: String, game: String, seed: u64, round: u64, cause: String }
    Audit {
        algorithm: String, game: String, seed: u64, round: u64, player: usize, what: Word, recorded: f64,
        replayed: f64,
    }
}

#[test]
fn a_bad_input_is_told_by_its_fault() {
    let (folder, limits) = (tempfile::tempdir().unwrap(), Limits::default());
    let file = |name: &str, text: &str| {
        std::fs::write(folder.path().join(name), text).unwrap();
        folder.path().join(name)
    };
    fails!(
        "icfr-precise(minimizer=rm)".parse::<Algorithm>(),
        AlgorithmError::Untuned(it) if it.name() == "icfr-precise"
    );
    fails!(
        NamedGame::load("kuhn(rank=3)", limits),
        SweepError::Catalog(CatalogError::UnknownParameter { nearest, .. }) if nearest == Some("ranks")
    );
    fails!(
        NamedGame::load(file("a.nfg", "NFG 1 R \"\" { \"A\" } { 1 }\n1/0\n"), limits),
        SweepError::Gambit(it) if matches!(*it.cause, GambitFault::ZeroDenominator { .. })
    );
    fails!(
        Config::read(&folder.path().join("missing.toml")),
        SweepError::Text(it) if matches!(it.fault, TextFault::Missing)
    );
    let mut builder = Builder::new("", vec!["A".into()], limits).unwrap();
    builder.at_line(7);
    fails!(
        builder.chance(&[0.5, 0.25], |_| ""),
        it if it.place == Place::Line(7) && *it.fault == Fault::ProbabilitySum { sum: 0.75 }
    );
    let game = NamedGame::load("G2.2", limits).unwrap().game;
    fails!(
        Equilibrium::load(&game, &file("a.jsonl", "{\"format\": \"icfr-play\", \"version\": 1}\n")),
        it if matches!(*it.fault, PlayFault::NoProfiles)
    );
    fails!(plot(folder.path()), it if matches!(it.fault, ReportFault::NotResults));
}
