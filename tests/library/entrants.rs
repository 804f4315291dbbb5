//! Users' own algorithms in a sweep.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::time::Duration;

use icfr::*;
use tempfile::tempdir;

use crate::support::*;

fn outcome_of(sweep: &Sweep) -> (Vec<(u64, u64, Gaps)>, Vec<String>) {
    outcome(&run(sweep, &options(tempdir().unwrap().path())).unwrap())
}

fn failure_of(entrant: Entrant) -> String {
    let ran = run(&sweep_of(entrant), &options(tempdir().unwrap().path()));
    ran.unwrap_err().to_string()
}

#[test]
fn a_wrapped_algorithm_gives_the_plays_of_the_built_in_one_and_meets_its_target() {
    let mut own = sweep_of(Bend::NONE.entrant());
    (own.settings.target_gap, own.settings.iterations) = (Some(0.021), 10_000);
    let mut built_in = own.clone();
    built_in.entrants.clear();
    built_in.settings.algorithms.push(Algorithm::default());
    let ((rows, plays), expected) = (outcome_of(&own), outcome_of(&built_in));
    assert_eq!(plays, expected.1);
    let last = rows.last().unwrap();
    assert!(last.1 < 10_000 && last.2.efce <= 0.021);
}

#[test]
fn shards_of_entrants_merge_into_the_whole() {
    let (dir, mut sweep) = (tempdir().unwrap(), sweep_of(Bend::NONE.entrant()));
    sweep.settings.algorithms.push("cfr".parse().unwrap());
    let shards = ["1/2", "2/2"].map(|shard| {
        let mut options = options(&dir.path().join(&shard[..1]));
        (options.shard, options.threads) = (shard.parse().ok(), Some(2));
        run(&sweep, &options).unwrap().dir().to_owned()
    });
    let merged = merge(&shards, &dir.path().join("all"), Existing::Refuse).unwrap();
    assert_eq!(outcome(&merged), outcome_of(&sweep));
    let finals = merged.finals().unwrap();
    let runs: Vec<_> = finals.iter().map(|it| (&*it.algorithm, it.seeds)).collect();
    assert_eq!(runs, [("cfr", 1), ("mine", 2)]);
}

fn named(name: &str) -> Entrant {
    Entrant::new(name, |game, seed| Algorithm::default().learner(game, seed))
}

#[test]
fn names_that_results_could_not_tell_apart_are_refused_before_anything_is_written() {
    let long = "x".repeat(201);
    for (names, cause) in [
        (&[][..], "at least one"),
        (&[""], "empty name"),
        (&[" \u{200b}"], "empty name"),
        (&["mine "], "space around"),
        (&[&*long], "more than 200"),
        (&["a", "a"], "names a twice"),
        (&["a\nb", "a\\nb"], "twice"),
        (&["ICFR"], "the built-in icfr"),
        (&["cfr(minimizer=rm+)"], "the built-in cfr"),
    ] {
        let (dir, mut sweep) = (tempdir().unwrap(), sweep_of(named("unused")));
        sweep.entrants = names.iter().map(|name| named(name)).collect();
        let refusal = run(&sweep, &options(dir.path())).unwrap_err().to_string();
        assert!(refusal.contains(cause), "{refusal}");
        assert_eq!(dir.path().read_dir().unwrap().count(), 0);
    }
}

#[test]
fn an_entrants_name_stays_text() {
    let (dir, mut sweep) = (tempdir().unwrap(), sweep_of(named("=<i>\"x\",\n../y")));
    sweep.entrants.push(named("icfr(my way)").deterministic());
    let results = run(&sweep, &options(dir.path())).unwrap();
    assert_eq!(results.finals().unwrap()[0].algorithm, "=<i>\"x\",\\n../y");
    for (.., path) in results.play_files().unwrap() {
        assert_eq!(path.ancestors().nth(3), Some(dir.path()));
    }
    let page = std::fs::read_to_string(plot(dir.path()).unwrap().pop().unwrap()).unwrap();
    assert!(page.contains("=&lt;i&gt;") && !page.contains("=<i>"));
    assert!(page.contains("icfr(my way)"));
}

#[test]
fn an_invalid_profile_is_named_by_algorithm_game_seed_round_player_and_infoset() {
    let message = failure_of(Bend::NONE.meddling(|seed, round, profile| {
        if (seed, round) == (1, 7) {
            profile.strategy_mut(1)[1] = f64::NAN;
        }
    }));
    let place = "mine on K2.3, seed 1: round 7: at player 2's infoset";
    assert!(message.starts_with(place), "{message}");
}

#[test]
fn a_panic_keeps_the_finished_seeds_and_resuming_gives_the_same_bytes() {
    for (saves, chooses) in [(true, false), (false, false), (true, true), (false, true)] {
        let bend = Bend {
            saves,
            chooses,
            ..Bend::NONE
        };
        let dir = tempdir().unwrap();
        let mut options = options(dir.path());
        options.checkpoint_every = Duration::ZERO;
        let failing = bend.meddling(|seed, round, _| {
            if (seed, round) == (1, 50) {
                std::panic::resume_unwind(Box::new("out of luck"));
            }
        });
        assert_eq!(
            run(&sweep_of(failing), &options).unwrap_err().to_string(),
            "mine on K2.3, seed 1: round 50: the learner panicked: out of luck"
        );

        let rounds = Arc::new(AtomicU64::new(0));
        let counter = rounds.clone();
        let counted = bend.meddling(move |_, _, _| _ = counter.fetch_add(1, SeqCst));
        let resumed = run(&sweep_of(counted), &options).unwrap();
        // The last checkpoint is that of the last check, and a chosen play is checked more often.
        let kept = if chooses { 49 } else { 40 } * u64::from(saves);
        assert_eq!(rounds.load(SeqCst), 100 - kept);
        assert_eq!(outcome(&resumed), outcome_of(&sweep_of(bend.entrant())));
    }
}

#[test]
fn a_panic_while_a_learner_is_made_is_an_error_too() {
    let start = |_: &Game, _| -> Box<dyn Learner> { std::panic::resume_unwind(Box::new(0)) };
    assert_eq!(
        failure_of(Entrant::new("mine", start)),
        "mine on K2.3, seed 0: round 1: the learner stopped the run"
    );
}

#[test]
fn rounds_of_no_weight_have_no_line_and_a_burn_in_has_no_rows() {
    let weight = |round| f64::from(round > 20 && round % 2 == 0);
    let (dir, bend) = (
        tempdir().unwrap(),
        Bend {
            weight,
            ..Bend::NONE
        },
    );
    let mut options = options(dir.path());
    options.audit = true;
    let results = run(&sweep_of(bend.entrant()), &options).unwrap();
    let (rows, plays) = outcome(&results);
    assert_eq!((rows[0].1, plays[0].lines().count()), (25, 1 + 40));
    assert_play_is_what_was_measured(&results);
    plot(dir.path()).unwrap();
}

#[test]
fn weights_that_give_no_average_or_no_play_file_are_refused() {
    let with = |weight| {
        failure_of(
            Bend {
                weight,
                ..Bend::NONE
            }
            .entrant(),
        )
    };
    assert!(with(|_| 0.0).contains("round 100: the weights so far total 0"));
    assert!(with(|_| 1e101).contains("round 1: the weight 1e101 is above the limit"));
}

#[test]
fn a_chosen_play_is_saved_in_place_of_the_rounds_and_a_replay_recovers_it() {
    let bend = Bend {
        algorithm: "cfr",
        chooses: true,
        ..Bend::NONE
    };
    let (dir, game) = (tempdir().unwrap(), kuhn().game);
    let mut options = options(dir.path());
    options.audit = true;
    let results = run(&sweep_of(bend.entrant()), &options).unwrap();
    assert_play_is_what_was_measured(&results);
    let saved = Equilibrium::load(&game, &results.play_files().unwrap()[0].3).unwrap();

    let mut replayed = Equilibrium::new();
    let all = |_| std::ops::ControlFlow::Continue(true);
    let keep = |profile: &Profile, weight| replayed.push(&game, profile, weight);
    let ended = Run::new(&game, bend.entrant(), 0).replay(100, all, keep);
    assert!(ended.unwrap().is_continue());
    assert_eq!((saved.len(), saved), (1, replayed));
}

#[test]
fn a_seed_stops_at_the_first_round_past_its_time_limit_and_goes_on_under_a_higher_one() {
    for (saves, chooses) in [(true, false), (false, false), (true, true)] {
        let bend = Bend {
            saves,
            chooses,
            ..Bend::NONE
        };
        let limit = Duration::from_millis(200);
        let mut slow = sweep_of(bend.meddling(move |_, round, _| {
            if round == 12 {
                std::thread::sleep(limit);
            }
        }));
        slow.settings.time_limit = Some(limit);
        let dir = tempdir().unwrap();
        let stopped = run(&slow, &options(dir.path())).unwrap();
        let end = stopped.finals().unwrap().remove(0);
        assert!(end.iterations.1 <= 12 && end.endings.time_limit == 2);
        assert_play_is_what_was_measured(&stopped);
        plot(dir.path()).unwrap();

        let mut patient = sweep_of(bend.entrant());
        patient.settings.time_limit = Some(Duration::from_secs(3600));
        let resumed = run(&patient, &options(dir.path())).unwrap();
        assert_eq!(resumed.finals().unwrap()[0].endings.iterations, 2);
        assert_eq!(outcome(&resumed), outcome_of(&sweep_of(bend.entrant())));
    }
}
