//! `games`, `info`, `export` and `verify --uniform`.

use crate::support::{Scratch, VALUES, assert_near};

/// Infosets, sequences, and the three gaps and the utility of uniform play, from the definitions.
type Player = (u64, u64, [f64; 4]);

const UNIFORM: &[(&str, u64, &[Player])] = &[
    (
        "K3.3",
        78,
        &[
            (
                12,
                25,
                [0.281_25, 0.302_083_333_3, 0.557_291_666_7, 0.234_375],
            ),
            (12, 25, [0.375, 0.375, 0.713_541_666_7, -0.046_875]),
            (
                12,
                25,
                [0.208_333_333_3, 0.208_333_333_3, 0.895_833_333_3, -0.1875],
            ),
        ],
    ),
    (
        "G2.4",
        13_824,
        &[(8716, 10_649, [0.125, 0.3125, 1.25, 3.75]); 2],
    ),
    (
        "L3.3",
        116_943,
        &[
            (
                3294,
                7687,
                [
                    0.947_598_274_4,
                    1.796_926_227_4,
                    4.610_342_376_7,
                    -0.104_289_239_3,
                ],
            ),
            (
                3294,
                7687,
                [
                    0.459_703_811_6,
                    1.032_818_048_1,
                    4.743_648_779_5,
                    -0.150_509_346_3,
                ],
            ),
            (
                3294,
                7687,
                [
                    0.256_216_840_7,
                    0.594_321_690_8,
                    5.112_007_226_3,
                    0.254_798_585_7,
                ],
            ),
        ],
    ),
    (
        "BS",
        5568,
        &[
            (
                1413,
                2965,
                [
                    0.104_166_666_7,
                    0.416_666_666_7,
                    0.416_666_666_7,
                    -0.166_666_666_7,
                ],
            ),
            (
                1873,
                4101,
                [
                    0.052_083_333_3,
                    0.208_333_333_3,
                    0.208_333_333_3,
                    -0.583_333_333_3,
                ],
            ),
        ],
    ),
];

#[test]
fn info_gives_the_sizes_of_the_papers_table() {
    let scratch = Scratch::new();
    for &(game, leaves, players) in UNIFORM {
        let info = scratch.json(&format!("info {game}"));
        let size = |it: &Player| serde_json::json!({ "infosets": it.0, "sequences": it.1 });
        assert_eq!(info["leaves"], leaves);
        assert_eq!(
            info["players"],
            players.iter().map(size).collect::<serde_json::Value>()
        );
        assert!(info["seed_bytes"].as_u64().unwrap() > 0);
    }
    let text = scratch.run("info K3.3");
    assert!(
        text.contains("78 leaves") && text.contains("for each seed"),
        "{text}"
    );
}

#[test]
fn uniform_play_has_the_gaps_of_the_definitions() {
    let scratch = Scratch::new();
    for &(game, _, players) in UNIFORM {
        let verdict = scratch.json(&format!("verify {game} --uniform"));
        let found = verdict["players"].as_array().unwrap();
        assert_eq!(found.len(), players.len());
        for (found, (.., expected)) in found.iter().zip(players) {
            for (key, &expected) in VALUES.iter().zip(expected) {
                assert_near(found[key].as_f64().unwrap(), expected, 1e-9, game);
            }
            for (concept, &gap) in VALUES[..3].iter().zip(expected) {
                assert_near(
                    found["deviations"][concept]["gain"].as_f64().unwrap(),
                    gap,
                    1e-9,
                    game,
                );
            }
        }
    }
}

#[test]
fn verify_says_in_words_who_gains_most() {
    let scratch = Scratch::new();
    let text = scratch.run("verify K3.3 --uniform");
    let first = text.lines().find(|line| line.starts_with("- ")).unwrap();
    assert!(first.contains("Player 2 gains 0.375"), "{text}");
    scratch.copy("games");
    assert!(
        scratch
            .run("verify harbour.efg harbour.jsonl")
            .contains("this is an EFCE")
    );
}

#[test]
fn short_and_long_names_in_any_case_are_one_game() {
    let scratch = Scratch::new();
    let expected = scratch.json("info K3.4");
    for name in ["k3.4", "kuhn(players=3,ranks=4)", "Kuhn(ranks=4,players=3)"] {
        assert_eq!(scratch.json(&format!("info {name}")), expected);
    }
}

#[test]
fn games_lists_every_family_and_its_parameters() {
    let text = Scratch::new().run("games");
    for word in [
        "kuhn",
        "goofspiel",
        "leduc",
        "battleship",
        "sheriff",
        "liars_dice",
        "raises",
    ] {
        assert!(text.contains(word), "{word}");
    }
}

#[test]
fn an_exported_game_solves_to_the_same_rows() {
    let scratch = Scratch::new();
    for game in ["K3.3", "G2.3", "L2.3", "BS"] {
        scratch.run(&format!("export {game} --out {game}.efg"));
        assert!(scratch.run(&format!("export {game}")) == scratch.read(&format!("{game}.efg")));
        let rows = |name: &str| {
            scratch.run(&format!(
                "solve {name} --iterations 200 --seeds 2 --out out --overwrite"
            ));
            let mut rows = scratch.rows("out/convergence.csv");
            rows.iter_mut().for_each(|row| drop(row.remove("game")));
            rows
        };
        assert_eq!(rows(&format!("{game}.efg")), rows(game), "{game}");
    }
}

#[test]
fn export_does_not_replace_the_file_that_it_reads() {
    let scratch = Scratch::new();
    scratch.copy("games");
    scratch.refuses_harmlessly("", "export harbour.efg --out ./harbour.efg", &["own file"]);
}
