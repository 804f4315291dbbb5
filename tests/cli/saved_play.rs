//! Play files that were cut short, changed or lost after their seeds had finished.

use icfr::Existing;
use icfr_results::{FolderWriter, Manifest, jobs};

use crate::support::Scratch;

const PLAY: &str = "out/play-0.jsonl";
const SOLVE: &str = "solve G2.3 --iterations 100 --save-play --out out";

/// Leaves the journal as the first two releases wrote it, without the checksums of play files.
fn forget_checksums(scratch: &Scratch, dir: &str) {
    let manifest = Manifest::read(&scratch.path(dir)).unwrap();
    let job = jobs(&manifest).remove(0);
    let mut folder = FolderWriter::open(
        &scratch.path(dir),
        manifest,
        Existing::Resume,
        &icfr::Control::new(),
    )
    .unwrap();
    for &seed in &job.seeds {
        let mut record = folder.record(&job, seed).unwrap();
        assert!(record.play_file.take().is_some());
        folder.add(&record).unwrap();
    }
}

/// `text` cut to nothing, to its header, at the ends of its first and last but one profiles, and within
/// its last.
fn cuts(text: &str) -> [&str; 5] {
    let ends: Vec<_> = text.match_indices('\n').map(|it| it.0 + 1).collect();
    assert!(ends.len() > 2);
    [0, ends[0], ends[1], ends[ends.len() - 2], text.len() - 3].map(|end| &text[..end])
}

#[test]
fn a_cut_play_file_is_refused_and_once_deleted_is_written_again() {
    for algorithm in ["icfr", "cfr", "icfr-precise"] {
        for has_checksums in [true, false] {
            let (scratch, line) = (Scratch::new(), format!("{SOLVE} --algorithm {algorithm}"));
            scratch.run(&line);
            if !has_checksums {
                forget_checksums(&scratch, "out");
            }
            scratch.run(&format!("{line} --resume --audit"));
            let whole = scratch.read(PLAY);
            for cut in cuts(&whole) {
                scratch.write(PLAY, cut);
                for flags in ["--resume", "--resume --audit", "--resume --seeds 2"] {
                    let causes = [PLAY, "cut short", "delete it"];
                    scratch.refuses_harmlessly("out", &format!("{line} {flags}"), &causes);
                }
            }
            scratch.remove(PLAY);
            scratch.run(&format!("{line} --resume --audit"));
            assert!(scratch.read(PLAY) == whole);
        }
    }
}

#[test]
fn an_unfinished_folder_of_the_first_release_notices_a_cut_in_any_play_file() {
    for (file, cause) in [
        ("plays/1-harbour.efg-icfr/play-0.jsonl", "cut short"),
        ("state/play-2-0", "checkpoint-2-0"),
    ] {
        let (scratch, file) = (Scratch::new(), format!("unfinished/{file}"));
        scratch.copy("tests/samples/v1");
        let whole = scratch.read(&file);
        for cut in &cuts(&whole)[..3] {
            scratch.write(&file, cut);
            let line = "run sweep.toml --resume --out unfinished";
            scratch.refuses_harmlessly("unfinished", line, &[cause]);
        }
    }
}

#[test]
fn a_seed_that_ran_out_of_time_does_not_go_on_from_a_cut_file() {
    let scratch = Scratch::new();
    scratch.run(&format!("{SOLVE} --time-limit 1e-9"));
    scratch.write(PLAY, icfr_play::HEADER);
    let resume = format!("{SOLVE} --resume");
    scratch.refuses_harmlessly("out", &resume, &["checkpoint-1-0", "Delete this file"]);
    scratch.remove("out/state/checkpoint-1-0");
    scratch.run(&format!("{resume} --audit"));
    assert_eq!(scratch.read(PLAY).lines().count(), 101);
}

#[test]
fn the_audit_evaluates_a_play_file_that_has_no_checksum() {
    let scratch = Scratch::new();
    scratch.run(SOLVE);
    forget_checksums(&scratch, "out");
    scratch.edit(PLAY, "\"weight\":1,", "\"weight\":2,");
    let causes = [PLAY, "does not find the recorded gaps"];
    scratch.refuses(&format!("{SOLVE} --resume --audit"), &causes);
}

#[test]
fn a_file_compressed_in_place_is_kept_unless_it_is_cut_and_passes_no_audit() {
    let scratch = Scratch::new();
    scratch.run(SOLVE);
    scratch.run(&format!("compress G2.3 {PLAY} --out {PLAY} --pure"));
    let (small, resume) = (scratch.read(PLAY), format!("{SOLVE} --resume --seeds 2"));
    scratch.run(&resume);
    scratch.refuses(&format!("{resume} --audit"), &[PLAY, "compressed"]);
    assert!(scratch.read(PLAY) == small);
    for cut in cuts(&small) {
        scratch.write(PLAY, cut);
        scratch.refuses(&resume, &[PLAY, "cut short"]);
    }
}

#[test]
fn what_the_second_release_compressed_in_place_resumes_and_merges_unless_it_is_cut() {
    let scratch = Scratch::new();
    scratch.copy("tests/samples/v2/compressed");
    let plays = scratch.files("shard/plays");
    scratch.run("merge shard --out whole");
    let resume = "run sweep.toml --shard 1/1 --resume --out shard";
    scratch.run(resume);
    scratch.run("run sweep.toml --resume --seeds 2 --out whole");
    assert!(scratch.files("shard/plays") == plays);
    let file = "shard/plays/1-G2.3-icfr/play-0.jsonl";
    scratch.write(file, cuts(&scratch.read(file))[3]);
    scratch.refuses(resume, &[file, "cut short"]);
    scratch.refuses("merge shard --out cut", &[file, "cut short"]);
}

#[test]
fn merge_names_every_cut_play_file_of_a_shard_and_writes_nothing() {
    for (algorithm, seeds) in [("icfr", 2), ("icfr-precise", 1)] {
        for has_checksums in [true, false] {
            let scratch = Scratch::new();
            let rest = "games = ['G2.3']\niterations = 50\nseeds = 2\nsave_play = true";
            scratch.write("c.toml", format!("algorithms = ['{algorithm}']\n{rest}"));
            scratch.run("run c.toml --shard 1/1 --out shard");
            if !has_checksums {
                forget_checksums(&scratch, "shard");
            }
            scratch.run("merge shard --out whole");
            let files = &["shard/play-0.jsonl", "shard/play-1.jsonl"][..seeds];
            for file in files {
                scratch.write(file, cuts(&scratch.read(file))[3]);
            }
            scratch.refuses("merge shard --out merged", files);
            assert!(!scratch.has("merged"));
        }
    }
}
