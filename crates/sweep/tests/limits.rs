//! A sweep keeps the limits of its control in every stage, and loses nothing by them.

use std::ops::ControlFlow;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use icfr_control::Control;
use icfr_game::Limits;
use icfr_play::Equilibrium;
use icfr_sweep::{Existing, NamedGame, Options, Results, Settings, Sweep, SweepError};

fn sweep(algorithm: &str, iterations: u64, seeds: u64) -> Sweep {
    let mut settings = Settings::default();
    settings.algorithms = vec![algorithm.parse().unwrap()];
    (settings.iterations, settings.seeds) = (iterations, seeds);
    let game = NamedGame::load("K2.3", Limits::default()).unwrap();
    Sweep::new(vec![game], settings)
}

fn run(sweep: &Sweep, options: &Options, control: &Control) -> Result<Results, SweepError> {
    sweep.run_with(options, control, |_| ControlFlow::Continue(()))
}

#[test]
fn a_deadline_interrupts_an_endless_sweep_and_names_its_folder() {
    let dir = tempfile::tempdir().unwrap();
    let control = Control::new().with_time_limit(Duration::from_millis(50));
    let endless = sweep("icfr", 1_000_000_000_000, 3);
    let error = run(&endless, &Options::new(dir.path()), &control).unwrap_err();
    assert!(matches!(error, SweepError::Interrupted(kept) if kept == dir.path()));
}

#[test]
fn a_sweep_that_was_stopped_at_once_resumes_and_gives_its_memory_back() {
    let (dir, sweep) = (tempfile::tempdir().unwrap(), sweep("icfr", 100, 3));
    let (control, mut options) = (
        Control::new().with_memory(10_000_000),
        Options::new(dir.path()),
    );
    let stopped = control.child();
    stopped.stop();
    assert!(matches!(
        run(&sweep, &options, &stopped),
        Err(SweepError::Interrupted(_))
    ));
    options.existing = Existing::Resume;
    let finals = run(&sweep, &options, &control).unwrap().finals().unwrap();
    assert_eq!((finals[0].seeds, control.spare()), (3, 10_000_000));
}

#[test]
fn a_list_of_seeds_counts_as_memory_both_to_run_and_to_read() {
    let dir = tempfile::tempdir().unwrap();
    let (options, small) = (
        Options::new(dir.path()),
        Control::new().with_memory(100_000),
    );
    let refusal = run(&sweep("icfr", 1, 1000), &options, &small).unwrap_err();
    assert!(
        refusal.to_string().contains("list of its seeds"),
        "{refusal}"
    );
    let results = run(&sweep("icfr", 1, 1000), &options, &Control::new()).unwrap();
    let refusal = results.finals_with(&small).unwrap_err();
    assert!(refusal.to_string().contains("--max-memory"), "{refusal}");
}

#[test]
fn the_digest_that_a_run_gathers_is_that_of_its_saved_play() {
    for algorithm in ["icfr", "icfr-mixed", "icfr-precise"] {
        let (dir, mut sweep) = (tempfile::tempdir().unwrap(), sweep(algorithm, 50, 2));
        sweep.settings.save_play = true;
        let (mut options, place) = (Options::new(dir.path()), Arc::new(OnceLock::new()));
        options.digest = Some(Arc::clone(&place));
        let files = run(&sweep, &options, &Control::new()).unwrap().play_files();
        let game = &sweep.games[0].game;
        let saved = Equilibrium::load(game, &files.unwrap()[0].3)
            .unwrap()
            .digest(game);
        let gathered = place.get().unwrap();
        let differs = |leaf| (saved.probability(leaf) - gathered.probability(leaf)).abs() > 1e-12;
        assert!(!game.leaves().any(differs), "{algorithm}");
    }
}

#[test]
fn a_run_that_outgrows_its_memory_resumes_to_the_rows_of_an_unbroken_one() {
    let mut sweep = sweep("icfr-precise", 60, 1);
    sweep.games[0] = NamedGame::load("K3.6", Limits::default()).unwrap();
    // Every round is recorded, so any that is cut short follows a recorded one.
    sweep.settings.points_per_decade = 100;
    let rows = |results: Results| std::fs::read(results.dir().join("convergence.csv")).unwrap();
    let [whole, broken] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    let expected = rows(run(&sweep, &Options::new(whole.path()), &Control::new()).unwrap());
    let (mut options, mut limit, mut outgrown) = (Options::new(broken.path()), 10_000, 0);
    options.existing = Existing::Resume;
    let results = loop {
        match run(&sweep, &options, &Control::new().with_memory(limit)) {
            Ok(results) => break results,
            Err(refusal) => outgrown += usize::from(refusal.to_string().contains("kept so far")),
        }
        limit += limit / 50;
        assert!(limit < 1_000_000_000, "no limit is enough");
    };
    assert!(outgrown > 0 && rows(results) == expected, "{outgrown}");
}
