//! The example games, and what the manual claims of them.

mod common;

use std::path::{Path, PathBuf};

use common::{Play, evaluate, figures, file, load};
use icfr_game::{Game, Limits, Profile, SequenceId};
use icfr_play::Digest;
use icfr_testkit::{Plan, plans};

const CAPTAIN: usize = 0;
const HARBOURMASTER: usize = 1;

fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../..")
        .join(path)
}

fn example(name: &str) -> Game {
    let text = std::fs::read_to_string(in_repository("games").join(name)).unwrap();
    icfr_gambit::parse(&text, name, Limits::default())
        .unwrap()
        .game
}

fn harbour() -> (Game, Play) {
    let game = example("harbour.efg");
    let play = load(&game, in_repository("games/harbour.jsonl")).unwrap();
    (game, play)
}

fn all_plans(game: &Game, player: usize) -> Vec<Plan> {
    let table = game.player(player);
    plans(table, table.children(SequenceId::EMPTY))
}

fn with_plan(game: &Game, profile: &Profile, player: usize, plan: &Plan) -> Profile {
    let mut profile = profile.clone();
    for &(infoset, action) in plan {
        profile.set_action(game, player, infoset, action);
    }
    profile
}

fn captains_payoff(game: &Game, profile: Profile) -> f64 {
    evaluate(game, &vec![(1.0, profile)]).gaps(game)[CAPTAIN].utility
}

/// The labels of the outcomes that `play` can end in.
fn endings<'a>(game: &'a Game, play: &Play) -> Vec<&'a str> {
    let mut digest = Digest::new(game);
    for (weight, profile) in play {
        digest.observe(game, profile, *weight);
    }
    let outcomes = digest.outcomes(game, usize::MAX);
    let mut labels: Vec<_> = outcomes.iter().map(|it| game.leaf_label(it.leaf)).collect();
    labels.sort_unstable();
    labels.dedup();
    labels
}

#[test]
fn every_example_loads_and_is_small() {
    for (name, players, leaves) in [
        ("harbour.efg", 2, 9),
        ("fair.efg", 3, 5),
        ("radio.nfg", 2, 9),
    ] {
        let game = example(name);
        assert_eq!((game.players(), game.leaves().len()), (players, leaves));
        assert!(Digest::is_small(&game));
    }
}

#[test]
fn the_harbour_play_is_an_exact_efce_that_admits_only_the_trader() {
    let (game, play) = harbour();
    assert_eq!(
        figures(&game, &play),
        [0.0, 0.0, 0.0, 2.5, 0.0, 0.0, 0.0, 1.0]
    );
    assert_eq!(endings(&game, &play), ["fair trade", "landed at the cove"]);
}

#[test]
fn a_captain_who_saw_the_whole_plan_would_gain() {
    let (game, play) = harbour();
    // The lines differ in the captain's plan, so that plan tells which line was drawn.
    assert_eq!(play.len(), 2);
    assert_ne!(play[0].1.strategy(CAPTAIN), play[1].1.strategy(CAPTAIN));
    for (_, profile) in play {
        let payoff = |plan| captains_payoff(&game, with_plan(&game, &profile, CAPTAIN, plan));
        let best = all_plans(&game, CAPTAIN)
            .iter()
            .map(payoff)
            .fold(f64::MIN, f64::max);
        assert_eq!(best - captains_payoff(&game, profile), 0.5);
    }
}

/// A distribution with those outcomes mixes pure profiles that each have them. One change to the
/// captain's plan, which depends on that plan alone, gains in every such profile, so in any mix.
#[test]
fn no_normal_form_correlated_equilibrium_has_the_harbour_outcomes() {
    let (game, play) = harbour();
    let mut gains = Vec::new();
    for plan in all_plans(&game, CAPTAIN) {
        let [(_, traders_lantern), (smuggler, _)] = plan[..] else {
            panic!("the captain has two infosets");
        };
        let copying = vec![(smuggler, traders_lantern)];
        for answer in all_plans(&game, HARBOURMASTER) {
            let obeyed = with_plan(&game, &Profile::uniform(&game), CAPTAIN, &plan);
            let obeyed = with_plan(&game, &obeyed, HARBOURMASTER, &answer);
            if endings(&game, &vec![(1.0, obeyed.clone())]) == endings(&game, &play) {
                let copied = with_plan(&game, &obeyed, CAPTAIN, &copying);
                gains.push(captains_payoff(&game, copied) - captains_payoff(&game, obeyed));
            }
        }
    }
    assert_eq!(gains, [0.5; 4]);
}

#[test]
fn the_manuals_play_file_and_refusal_are_real() {
    let page = std::fs::read_to_string(in_repository("docs/play-files.md")).unwrap();
    let lines: Vec<_> = page.lines().filter(|line| line.starts_with('{')).collect();
    let game = example("harbour.efg");
    assert_eq!(load(&game, file(lines.join("\n"))).unwrap().len(), 2);
    let damaged = lines
        .join("\n")
        .replace(r#"0.75], "2": 3"#, r#"0.75], "2": 4"#);
    let error = load(&game, file(damaged)).unwrap_err();
    assert!(page.contains(&format!("play.jsonl:3: {}", error.fault)));
}
