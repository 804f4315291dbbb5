//! What the library does with a user's own game and learner. Neither type is `Send`, `Sync`, `Clone`,
//! `Debug` or `'static`.

use std::cell::Cell;
use std::ops::ControlFlow;
use std::path::Path;
use std::time::Duration;

use icfr::*;

use crate::{go_on, stored};

const CHICKEN: [[[f64; 2]; 2]; 2] = [[[6.0, 6.0], [2.0, 7.0]], [[7.0, 2.0], [0.0, 0.0]]];

struct Chicken<'a>(&'a Cell<u64>);
struct Moves<'a>(Vec<usize>, &'a Cell<u64>);

impl<'a> Rules for Chicken<'a> {
    type State = Moves<'a>;

    fn title(&self) -> String {
        "Chicken".into()
    }

    fn players(&self) -> usize {
        2
    }

    fn root(&self) -> Moves<'a> {
        Moves(Vec::new(), self.0)
    }

    fn turn(&self, moves: &Moves<'a>) -> Turn {
        match moves.0[..] {
            [row, column] => Turn::Terminal(CHICKEN[row][column].to_vec()),
            _ => Turn::Decision {
                player: moves.0.len(),
                actions: 2,
            },
        }
    }

    fn next(&self, moves: &Moves<'a>, action: usize) -> Moves<'a> {
        Moves([&moves.0[..], &[action]].concat(), moves.1)
    }

    fn infoset(&self, _: &Moves<'a>) -> String {
        "road".into()
    }
}

/// The players take turns to dare.
struct Turns<'a>(&'a Cell<u64>);

impl Learner for Turns<'_> {
    fn recommend(&mut self, game: &Game, round: u64, profile: &mut Profile) {
        for player in 0..2 {
            profile.set_action(game, player, 0.into(), (round as usize + player) % 2);
        }
    }

    fn observe(&mut self, _: &Game, round: u64, profile: &Profile, feedback: &Evaluator) {
        assert_eq!(feedback.reach(0), profile.strategy(0));
        let against = [[0.0, 2.0, 0.0], [0.0, 6.0, 7.0]][round as usize % 2];
        assert_eq!(feedback.utilities(0), against);
        self.0.set(round);
    }
}

fn chicken() -> Game {
    compile(&Chicken(&Cell::new(0)), Limits::default()).unwrap()
}

/// Chance, and then a player who may go on to a second move.
fn ladder() -> Result<Game, GameError> {
    let mut builder = Builder::new("Ladder", vec!["Ann".into()], Limits::default())?;
    builder.at_line(1);
    builder.chance(&[0.25, 0.75], |action| ["rain", "sun"][action])?;
    builder.leaf(&[0.0], "wet")?;
    builder.decision(0, 7, "foot", 2, |action| {
        ["stay", "climb"][action].to_owned()
    })?;
    builder.leaf(&[1.0], "")?;
    builder.decision(0, 3, "rung", 2, |action| ["stop", "top"][action])?;
    assert!(builder.depth() > 0 && !builder.is_complete());
    builder.leaf(&[2.0], "")?;
    builder.leaf(&[4.0], "")?;
    assert!(builder.is_complete());
    builder.finish()
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-6, "{found}, not {expected}");
}

#[test]
fn defaults_stay_and_no_limit_falls() {
    let settings = Settings::default();
    assert_eq!(settings.algorithms, [Algorithm::default()]);
    assert_eq!(Algorithm::default().to_string(), "icfr");
    assert_eq!(
        (settings.iterations, settings.seeds, settings.first_seed),
        (10_000, 1, 0)
    );
    assert_eq!((settings.target_gap, settings.points_per_decade), (None, 5));
    assert!(!settings.save_play && !settings.optima);
    let options = Options::new("out");
    assert_eq!(
        (options.existing, options.threads, options.shard),
        (Existing::Refuse, None, None)
    );
    assert_eq!(options.checkpoint_every, Duration::from_secs(30));
    assert_eq!(Existing::default(), Existing::Refuse);
    assert_eq!(Gaps::default(), Gaps::new(0.0, 0.0, 0.0, 0.0));
    assert_eq!(Limits::with_memory(5).memory, 5);
    assert!(Limits::default().memory >= 4_000_000_000);
    assert!(Limits::PLAYERS >= 1_000 && Limits::ACTIONS >= 10_000 && Limits::DEPTH >= 1_000_000);
    assert!(Limits::CHANCE_OUTCOMES >= 10_000_000 && Limits::PAYOFF >= 1e100);
    assert!(Limits::NODES >= 1_000_000_000 && Limits::CELLS >= 500_000_000);
}

#[test]
fn algorithms_and_concepts_keep_their_names() {
    for (name, power, sampled, concept) in [
        ("icfr", 0, true, Concept::Efce),
        ("icfr-dense", 0, true, Concept::Efce),
        ("icfr-mixed", 2, false, Concept::Efce),
        ("trigger", 0, false, Concept::Efce),
        ("cfr", 0, false, Concept::Nfcce),
    ] {
        let it: Algorithm = name.parse().unwrap();
        let found = (
            &*it.to_string(),
            it.weight_power(),
            it.is_sampled(),
            it.concept(),
        );
        assert_eq!(found, (name, power, sampled, concept));
    }
    let cfr: Algorithm = "CFR".parse().unwrap();
    let tuned = cfr
        .with_minimizer("rm+")
        .unwrap()
        .with_weight_power(4)
        .unwrap();
    assert_eq!(tuned.to_string(), "cfr(minimizer=rm+,weight_power=4)");
    assert_eq!("cfr(weight_power=4, minimizer=rm+)".parse(), Ok(tuned));
    for (index, name) in ["efce", "efcce", "nfcce"].into_iter().enumerate() {
        let concept = Concept::ALL[index];
        assert_eq!(
            (concept.name(), name.parse(), concept as usize),
            (name, Ok(concept), index)
        );
        assert_eq!(Gaps::new(0.0, 1.0, 2.0, 3.0).of(concept), index as f64);
    }
}

#[test]
fn a_game_gives_its_tree_in_preorder() {
    let game = ladder().unwrap();
    assert_eq!(
        (game.title(), game.players(), game.player_label(0)),
        ("Ladder", 1, "Ann")
    );
    assert_eq!((game.nodes().len(), game.leaves().indices()), (7, 0..4));
    assert_eq!(game.node(NodeId::ROOT), Node::Chance(&[0.25, 0.75]));
    assert_eq!(
        game.node(2.into()),
        Node::Decision {
            player: 0,
            infoset: 0.into()
        }
    );
    assert_eq!(game.node(5.into()), Node::Leaf(2.into()));
    assert!(game.children(2.into()).map(NodeId::index).eq([3, 4]));
    assert_eq!(game.subtree(4.into()).indices(), 4..7);
    assert_eq!(game.leaf_chances(), [0.25, 0.75, 0.75, 0.75]);
    assert_eq!(game.payoffs(0), [0.0, 1.0, 2.0, 4.0]);
    assert_eq!(game.leaf_sequences(0), [0, 1, 3, 4].map(SequenceId::from));
    assert_eq!(
        (game.move_label(NodeId::ROOT, 1), game.leaf_label(0.into())),
        ("sun", "wet")
    );
    assert_eq!(
        (
            game.infoset_label(0, 1.into()),
            game.action_label(0, 1.into(), 1)
        ),
        ("rung", "top")
    );
    assert!(game.name_infoset(0, 1.into()).contains("rung"));
    assert!(game.name_action(0, 1.into(), 1).contains("top"));
    assert!(game.has_chance() && !chicken().has_chance() && game.table_bytes() > 0);
    assert_eq!(chicken().action_label(1, 0.into(), 1), "2");
}

#[test]
fn a_table_gives_the_players_sequences() {
    let game = ladder().unwrap();
    let (table, foot, rung) = (game.player(0), InfosetId::from(0), InfosetId::from(1));
    assert!(table.infosets().rev().eq([rung, foot]));
    assert_eq!((table.sequences().len(), table.actions(rung)), (5, 2));
    assert_eq!(table.sequences_at(rung).indices(), 3..5);
    let (stay, climb) = (table.sequence(foot, 0), table.sequence(foot, 1));
    assert_eq!(
        (table.parent(foot), table.parent(rung)),
        (SequenceId::EMPTY, climb)
    );
    assert_eq!(
        (table.action_of(climb), table.action_of(SequenceId::EMPTY)),
        (Some((foot, 1)), None)
    );
    assert!(table.children(climb).eq([rung]));
    assert_eq!(table.blocking_sequences(rung), [stay]);
    assert_eq!(
        (table.number(foot), table.infoset_numbered(3)),
        (7, Some(rung))
    );
}

#[test]
fn an_evaluator_certifies_a_users_profiles() {
    let game = ladder().unwrap();
    let (mut profile, mut reach) = (Profile::uniform(&game), Vec::new());
    profile.write_reach(&game, 0, &mut reach);
    assert_eq!(reach, [1.0, 0.5, 0.5, 0.25, 0.25]);
    profile
        .at_mut(&game, 0, 0.into())
        .copy_from_slice(&[0.0, 1.0]);
    profile.strategy_mut(0)[3..].copy_from_slice(&[1.0, 0.0]);
    assert_eq!(profile.at(&game, 0, 1.into()), [1.0, 0.0]);
    let mut evaluator = Evaluator::new(&game);
    evaluator.observe(&game, &profile, 2.0);
    assert_eq!(evaluator.gaps(&game), [Gaps::new(1.5, 1.5, 1.5, 1.5)]);
    let certificate = Certificate::new(&game, evaluator);
    let deviation = certificate.deviation(0, Concept::Nfcce).unwrap();
    assert_eq!(
        (deviation.infoset, deviation.recommended, deviation.gain),
        (None, None, 1.5)
    );
    assert_eq!(deviation.plan, [(0.into(), 1), (1.into(), 1)]);
    assert!(certificate.describe().contains("top"));
    let json: serde_json::Value = serde_json::from_str(&certificate.to_json()).unwrap();
    assert_eq!(json["players"][0]["deviations"]["nfcce"]["plan"]["3"], 2);
}

#[test]
fn a_learner_needs_only_its_two_methods() {
    let rounds = Cell::new(0);
    let gaps = evaluate(&chicken(), &mut Turns(&rounds), 10);
    assert_eq!(gaps, [Gaps::new(0.0, 0.0, 0.0, 4.5); 2]);
    assert_eq!((rounds.get(), Turns(&rounds).weight(3)), (10, 1.0));
}

#[test]
fn chicken_has_its_known_optimum_and_region() {
    let best = optimum(&chicken(), Concept::Efce, [1.0, 1.0]).unwrap();
    assert_near(best.welfare, 10.5);
    assert_near(best.objective, 10.5);
    assert_near(best.utilities[1], 5.25);
    let corners = payoff_region(&chicken(), Concept::Efce).unwrap();
    assert_eq!(corners.len(), 4);
    for (found, expected) in corners
        .concat()
        .into_iter()
        .zip([2.0, 7.0, 3.6, 3.6, 7.0, 2.0, 5.25, 5.25])
    {
        assert_near(found, expected);
    }
}

#[test]
fn a_sweep_runs_in_shards_merges_verifies_and_plots() {
    let folder = tempfile::tempdir().unwrap();
    let mut settings = Settings::default();
    (settings.iterations, settings.seeds, settings.save_play) = (100, 3, true);
    let sweep = Sweep::new(vec![NamedGame::new("chicken", chicken())], settings);
    let shards = [1, 2].map(|index| {
        let mut options = Options::numbered(folder.path(), "part", Existing::Refuse);
        (options.shard, options.threads) = (Some([index, 2].try_into().unwrap()), Some(1));
        let local = std::rc::Rc::new(0.0..=1.0);
        let observe = move |progress: Progress| {
            assert!(local.contains(&progress.fraction) && progress.finished <= progress.runs);
            ControlFlow::Continue(())
        };
        sweep.run(&options, observe).unwrap().dir().to_owned()
    });
    assert_eq!(
        shards,
        ["part", "part-2"].map(|name| folder.path().join(name))
    );
    let out = folder.path().join("whole");
    merge(&shards, &out, Existing::Refuse).unwrap();

    let results = Results::open(&out).unwrap();
    let [end] = &results.finals().unwrap()[..] else {
        panic!("one game and one algorithm")
    };
    assert_eq!(
        (&*end.game, &*end.algorithm, end.seeds),
        ("chicken", "icfr", 3)
    );
    assert_eq!(
        (end.iterations, end.short_of_target, end.players.len()),
        ((100, 100), 0, 2)
    );
    let mut rows = Vec::new();
    results.rows(|row| rows.push(row)).unwrap();
    let (last, plays) = (rows.last().unwrap(), results.play_files().unwrap());
    assert_eq!(
        (last.seed, last.iteration, last.player, plays[2].2),
        (2, 100, 2, 2)
    );
    let certificate = verify(&sweep.games[0].game, &plays[2].3).unwrap();
    assert_near(certificate.gaps()[1].efce, last.gaps.efce);
    assert!(plot(&out).unwrap().contains(&out.join("report.html")));
}

#[test]
fn a_config_loads_games_from_beside_its_file() {
    let text = "games = ['K2.3', 'harbour.efg']\niterations = 5\n[payoffs]\ngame = 'G2.2'\nseeds = 2\niterations = 3";
    let config = Config::parse(text, &stored("samples/v1/any.toml")).unwrap();
    assert_eq!(config.games[0], Path::new("K2.3"));
    assert!(NamedGame::is_file(&config.games[1]) && !NamedGame::is_file("K2.3"));
    let sweep = config.load().unwrap();
    assert_eq!(
        (&*sweep.games[1].name, sweep.games[1].notes.len()),
        ("harbour.efg", 0)
    );
    let payoffs = sweep.payoffs.as_ref().unwrap();
    assert_eq!(
        (&*payoffs.game.name, payoffs.seeds, payoffs.iterations),
        ("G2.2", 2, 3)
    );
    let folder = tempfile::tempdir().unwrap();
    sweep.run(&Options::new(folder.path()), go_on).unwrap();
    assert!(folder.path().join("payoffs.csv").exists());
}
