//! Writes folders from made-up records, and reads them back.

use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Barrier;

use icfr_control::Control;
use icfr_gap::{Concept, Gaps, Ledger, PlayerSums};
use icfr_learn::Snapshot;
use icfr_results::{
    AlgorithmEntry, Ending, Existing, Fault, Final, Folder, FolderWriter, Manifest, Point, Record,
    Saved, finals, is_done, jobs, numbered,
};
use tempfile::tempdir;

fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../../tests/samples")
        .join(name)
}

/// Four seeds of one sampled algorithm that minimises the EFCCE gap, on a game of two players.
fn manifest(name: &str) -> Manifest {
    let mut manifest = Manifest::read(&sample("v1/unfinished")).unwrap();
    let settings = &mut manifest.settings;
    (settings.algorithms, settings.seeds, settings.save_play) = (vec![name.into()], 4, false);
    settings.algorithm_settings = vec![AlgorithmEntry {
        dynamics: name.into(),
        settings: BTreeMap::new(),
        sampled: true,
        concept: Concept::Efcce,
    }];
    manifest
}

/// The seed's EFCCE gap is its number.
fn record(seed: u64, rounds: u64, ending: Option<Ending>) -> Record {
    let gaps = [Gaps::new(9.0, seed as f64, 9.0, 1.0); 2];
    Record {
        points: [1, rounds]
            .map(|round| Point::new(round, 0.5, &gaps))
            .into(),
        ending,
        ..Record::new(0, seed)
    }
}

fn write(dir: &Path, manifest: Manifest) {
    let mut folder = FolderWriter::open(dir, manifest, Existing::Refuse, &Control::new()).unwrap();
    (0..4).for_each(|seed| folder.add(&record(seed, 50, None)).unwrap());
    folder.finish().unwrap();
}

fn ends(dir: &Path) -> Vec<Final> {
    finals(dir, &Manifest::read_finished(dir).unwrap(), &Control::new()).unwrap()
}

fn endings(dir: &Path) -> [u64; 4] {
    let it = ends(dir)[0].endings;
    [it.iterations, it.target, it.time_limit, it.precision]
}

fn edit(path: &Path, change: impl Fn(String) -> String) {
    fs::write(path, change(fs::read_to_string(path).unwrap())).unwrap();
}

fn checkpoint(parts: usize) -> (Saved, Snapshot) {
    let sums = |scale| PlayerSums {
        cells: vec![scale, -0.25],
        utility: 3.0,
        scale,
    };
    let state = Snapshot {
        rounds: 7,
        ledger: Ledger {
            players: vec![sums(1.0), sums(6.0)],
            weight: 7.0,
        },
        state: (0..parts).map(|length| vec![0.1; length]).collect(),
    };
    (
        Saved {
            record: record(1, 7, None),
            play: None,
        },
        state,
    )
}

#[test]
fn an_algorithm_of_any_name_keeps_its_seeds_and_its_concept() {
    for (name, shown, cell) in [
        ("cfr", "cfr", ",cfr,"),
        ("=1+1", "=1+1", ",'=1+1,"),
        ("../\"a\",\nb", "../\"a\",\\nb", ",\"../\"\"a\"\",\\nb\","),
    ] {
        let (dir, mut manifest) = (tempdir().unwrap(), manifest(name));
        manifest.settings.target_gap = Some(0.5);
        write(dir.path(), manifest);
        let end = &ends(dir.path())[0];
        assert_eq!(
            (&*end.algorithm, end.seeds, end.short_of_target),
            (shown, 4, 3)
        );
        assert_eq!(endings(dir.path()), [3, 1, 0, 0]);
        assert_eq!(
            Folder::read(dir.path(), &Control::new())
                .unwrap()
                .algorithms(),
            [shown]
        );
        for file in ["convergence.csv", "summary.csv", "clock.csv", "timing.csv"] {
            assert!(
                fs::read_to_string(dir.path().join(file))
                    .unwrap()
                    .contains(cell),
                "{file}"
            );
        }
    }
}

#[test]
fn no_name_leads_a_play_file_out_of_its_folder() {
    let mut manifest = manifest("/../../x\\:\0");
    manifest.settings.save_play = true;
    manifest.settings.games.push("..".into());
    let files: Vec<_> = jobs(&manifest)
        .iter()
        .filter_map(|job| job.play_file(0))
        .collect();
    assert_eq!(
        files,
        [
            "plays/1-harbour.efg-x/play-0.jsonl",
            "plays/2--x/play-0.jsonl"
        ]
        .map(Path::new)
    );
}

#[test]
fn another_algorithm_of_the_same_name_does_not_resume() {
    let (dir, mut other) = (tempdir().unwrap(), manifest("mine"));
    write(dir.path(), other.clone());
    other.settings.algorithm_settings[0].concept = Concept::Efce;
    let refusal = is_done(dir.path(), &other, Existing::Resume, &Control::new()).unwrap_err();
    assert!(matches!(refusal.fault, Fault::Mismatch(cause) if cause.contains("\"mine\"")));
}

#[test]
fn the_first_releases_names_imply_what_its_manifests_lack() {
    let dir = sample("v1/finished");
    let found: Vec<_> = jobs(&Manifest::read(&dir).unwrap())
        .iter()
        .map(|job| (job.seeds.len(), job.concept))
        .collect();
    assert_eq!(
        found,
        [
            (2, Concept::Efce),
            (1, Concept::Efce),
            (1, Concept::Efce),
            (1, Concept::Nfcce)
        ]
    );
    assert_eq!(endings(&dir), [2, 0, 0, 0]);
}

#[test]
fn a_checkpoint_holds_any_number_of_parts() {
    let (dir, manifest) = (tempdir().unwrap(), manifest("mine"));
    let job = &jobs(&manifest)[0];
    let folder =
        FolderWriter::open(dir.path(), manifest, Existing::Refuse, &Control::new()).unwrap();
    let checkpoints = folder.checkpoints();
    for parts in 0..6 {
        let (saved, state) = checkpoint(parts);
        checkpoints.save(job, &saved, &state).unwrap();
        assert_eq!(checkpoints.load(job, 1).unwrap().1, state);
    }
    fs::copy(sample("v2/checkpoint-1-1"), checkpoints.path(job, 1)).unwrap();
    assert_eq!(checkpoints.load(job, 1).unwrap().1, checkpoint(5).1);
}

#[test]
fn a_higher_time_limit_takes_up_only_the_seeds_that_ran_out_of_time() {
    let dir = tempdir().unwrap();
    let limited = |seconds| {
        let mut manifest = manifest("mine");
        manifest.settings.time_limit = seconds;
        manifest
    };
    let open = |seconds| {
        FolderWriter::open(
            dir.path(),
            limited(seconds),
            Existing::Resume,
            &Control::new(),
        )
        .unwrap()
    };
    let (job, mut folder, (saved, state)) =
        (&jobs(&limited(None))[0], open(Some(2.0)), checkpoint(1));
    folder.checkpoints().save(job, &saved, &state).unwrap();
    folder.add(&record(0, 50, None)).unwrap();
    folder
        .add(&record(1, 7, Some(Ending::TimeLimit(2.0))))
        .unwrap();
    (2..4).for_each(|seed| {
        folder
            .add(&record(seed, 9, Some(Ending::Precision)))
            .unwrap();
    });
    folder.finish().unwrap();
    drop(folder);
    assert_eq!(endings(dir.path()), [1, 0, 1, 2]);
    assert!(Folder::read(dir.path(), &Control::new()).unwrap().runs[0].stops_unevenly());

    for (seconds, done) in [(Some(2.0), true), (Some(3.0), false), (None, false)] {
        assert_eq!(
            is_done(
                dir.path(),
                &limited(seconds),
                Existing::Resume,
                &Control::new()
            )
            .unwrap(),
            done
        );
        let folder = open(seconds);
        assert_eq!(
            [0, 1, 2].map(|seed| folder.holds(job, seed)),
            [true, done, true]
        );
    }
    let mut folder = open(None);
    assert_eq!(folder.checkpoints().load(job, 1).unwrap().1, state);
    folder.begin().unwrap();
    folder.add(&record(1, 50, None)).unwrap();
    folder.finish().unwrap();
    assert_eq!(endings(dir.path()), [2, 0, 0, 2]);
    assert!(!dir.path().join("state/checkpoint-1-1").exists());
}

#[test]
fn sorted_rows_and_added_columns_give_the_same_finals() {
    let dir = tempdir().unwrap();
    write(dir.path(), manifest("mine"));
    let before = ends(dir.path());
    edit(&dir.path().join("convergence.csv"), |text| {
        let mut lines: Vec<_> = text.lines().map(|line| format!("note,{line}")).collect();
        lines[1..].reverse();
        lines.join("\r\n") + "\r\n, ,\r\n"
    });
    assert_eq!(ends(dir.path()), before);
    assert_eq!(
        Folder::read(dir.path(), &Control::new()).unwrap().runs[0]
            .ends
            .len(),
        4
    );
}

#[test]
fn finals_do_without_rows_that_a_report_needs() {
    let dir = tempdir().unwrap();
    write(dir.path(), manifest("mine"));
    edit(&dir.path().join("convergence.csv"), |text| {
        let kept = text
            .split_inclusive('\n')
            .filter(|line| !line.contains("mine,3,"));
        kept.collect::<String>().replace(",9.0,", ",-1,")
    });
    assert_eq!(ends(dir.path())[0].efcce.mean, 1.0);
    assert!(Folder::read(dir.path(), &Control::new()).is_err());
}

#[test]
fn a_report_does_without_settings_that_a_resume_needs() {
    for damaged in ["\"seeds\": \"four\",", ""] {
        let dir = tempdir().unwrap();
        write(dir.path(), manifest("mine"));
        edit(&dir.path().join("manifest.json"), |text| {
            text.replace("\"seeds\": 4,", damaged)
        });
        assert!(Manifest::read(dir.path()).is_err());
        assert_eq!(
            Folder::read(dir.path(), &Control::new())
                .unwrap()
                .runs
                .len(),
            1
        );
    }
}

#[test]
fn runs_that_start_together_reserve_a_folder_each() {
    let (dir, start) = (tempdir().unwrap(), Barrier::new(16));
    let pick = || {
        start.wait();
        numbered(&dir.path().join("runs"), "K3.3", Existing::Refuse)
    };
    let picked = std::thread::scope(|scope| {
        [(); 16]
            .map(|()| scope.spawn(pick))
            .map(|it| it.join().unwrap())
    });
    assert_eq!(
        picked.iter().map(|it| &it.0).collect::<HashSet<_>>().len(),
        16
    );
}

#[test]
fn a_reservation_that_is_not_used_leaves_nothing() {
    let dir = tempdir().unwrap();
    drop(numbered(
        &dir.path().join("all/runs"),
        "K3.3",
        Existing::Refuse,
    ));
    assert_eq!(fs::read_dir(dir.path()).unwrap().count(), 0);
}
