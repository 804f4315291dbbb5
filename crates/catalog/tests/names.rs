//! Names: their spellings, and the causes given for refusing them.

use icfr_catalog::{CatalogError, canonical_name, families, load};
use icfr_game::{Fault, Limits};

fn refusal(name: &str) -> CatalogError {
    let error = canonical_name(name).expect_err(name);
    assert_eq!(load(name, Limits::default()).unwrap_err(), error);
    error
}

#[test]
fn every_spelling_of_a_game_has_one_canonical_name() {
    for (canonical, spellings) in [
        (
            "K3.3",
            &[
                "k3.3",
                " K 03 . 3 ",
                "kuhn",
                "Kuhn( )",
                "KUHN ( Ranks = 3 , players=3, )",
            ][..],
        ),
        ("K2.13", &["kuhn(players=2,ranks=13)"]),
        ("G2.4", &["g2.4", "goofspiel(ranks=4,prizes=Shuffled)"]),
        ("L3.3", &["leduc", "leduc(suits=3,raises=each)"]),
        (
            "BS",
            &["bs", "battleship(ships=[ 2 ],values=[1.0],loss=2e0)"],
        ),
        (
            "goofspiel(players=2,ranks=3,prizes=sorted)",
            &["goofspiel(prizes=SORTED)"],
        ),
        (
            "leduc(players=3,ranks=3,suits=3,raises=2)",
            &["leduc(players=3,ranks=3,raises=2)"],
        ),
        (
            "battleship(width=2,height=2,ships=[2,1],values=[1,1],shots=3,loss=0)",
            &[
                "battleship(ships=[2, 1],loss=-0)",
                "battleship(loss=0,ships=[2;1],values=[1;1])",
            ],
        ),
        (
            "sheriff(items=10,bribe=2,rounds=2,item_value=0.1,item_penalty=1,sheriff_penalty=1)",
            &["sheriff(item_value=.10)"],
        ),
        ("liars_dice(players=2,faces=6)", &["Liars_Dice"]),
    ] {
        for name in spellings.iter().chain([&canonical]) {
            assert_eq!(canonical_name(name).as_deref(), Ok(canonical), "{name}");
        }
    }
}

#[test]
fn the_listed_defaults_are_those_in_force() {
    for family in families() {
        let pairs = family
            .parameters
            .iter()
            .map(|it| format!("{}={}", it.name, it.default));
        let long = format!("{}({})", family.name, pairs.collect::<Vec<_>>().join(","));
        let canonical = canonical_name(family.name).unwrap();
        assert_eq!(canonical_name(&long).unwrap(), canonical);
        assert_eq!(canonical == long, family.short.is_none());
    }
}

#[test]
fn an_unknown_game_is_told_apart_and_the_nearest_is_suggested() {
    for (name, expected) in [
        ("khun(players=2)", Some("kuhn")),
        ("liars-dice", Some("liars_dice")),
        ("battleships", Some("battleship")),
        ("K3", Some("K3.3")),
        ("L3,3", Some("L3.3")),
        ("chess", None),
        ("games/entry (1).efg", None),
        ("", None),
    ] {
        let CatalogError::UnknownGame { nearest, .. } = refusal(name) else {
            panic!("{name} is taken for a game");
        };
        assert_eq!(nearest.as_deref(), expected, "{name}");
    }
    let message = refusal("leduk").to_string();
    assert!(
        message.starts_with("unknown game \"leduk\": did you mean leduc? "),
        "{message}"
    );
}

#[test]
fn a_refusal_names_the_game_and_the_cause() {
    for (name, cause) in [
        (
            "K3.2",
            "three players need three cards at least, and the deck has two",
        ),
        ("L3.1", "three players and the board need four cards"),
        (
            "K1.3",
            "players must be a whole number from 2 to 16, not \"1\"",
        ),
        ("G2.0", "ranks must be a whole number from 1 to 16"),
        ("K2.99999999999999999999999", "ranks must be a whole number"),
        (
            "kuhn(ranks=1000000000000000000)",
            "ranks must be a whole number",
        ),
        ("kuhn(ranks=-3)", "not \"-3\""),
        ("kuhn(ranks=3.5)", "not \"3.5\""),
        ("kuhn(ranks=)", "not \"\""),
        ("kuhn(rank=4)", "\"rank\": did you mean ranks?"),
        (
            "kuhn(colour=4)",
            "\"colour\". The parameters are players, ranks",
        ),
        ("kuhn(ranks=4,RANKS=4)", "ranks is given twice"),
        ("kuhn(3,4)", "expected key=value, not \"3\""),
        ("kuhn(ranks=4", "must end with \")\""),
        (
            "L3.3(raises=2)",
            "a short name takes no parameters: write leduc(...)",
        ),
        (
            "leduc(raises=many)",
            "raises must be each or a whole number",
        ),
        (
            "goofspiel(prizes=random)",
            "prizes must be shuffled or sorted",
        ),
        (
            "sheriff(rounds=1000000000)",
            "rounds must be a whole number from 1 to 32",
        ),
        (
            "sheriff(item_value=nan)",
            "item_value must be a number from 0 to 1e12",
        ),
        ("battleship(loss=inf)", "loss must be a number"),
        (
            "battleship(width=1000000,height=1000000)",
            "width must be a whole number",
        ),
        (
            "battleship(width=100,height=100)",
            "past the limit of 128 cells",
        ),
        ("battleship(ships=[])", "ships must be a list"),
        ("battleship(ships=[0])", "ships must be a list"),
        ("battleship(ships=[2,shots=1)", "ships must be a list"),
        (
            "battleship(ships=[2,1],values=[1])",
            "each ship needs one value",
        ),
        ("battleship(ships=[3])", "cannot fit"),
        ("battleship(ships=[2,2,1])", "cannot fit"),
        ("battleship(width=4,height=2,ships=[3,3,2,1])", "cannot fit"),
        ("battleship(width=5,height=2,ships=[3,3,3])", "cannot fit"),
        (
            "battleship(width=10,height=10,ships=[2,3,3,4,5])",
            "too large",
        ),
        (
            "battleship(width=10,height=10,ships=[6,6,6,6,6,6,6,6,6,6,8,8,8,8,8])",
            "too large",
        ),
    ] {
        let message = refusal(name).to_string();
        assert!(
            message.starts_with(&format!("{name}: ")) && message.contains(cause),
            "{message}"
        );
    }
}

#[test]
fn a_message_stays_on_one_short_line() {
    let noise = "é\n".repeat(100_000);
    for name in [
        noise.clone(),
        format!("kuhn({noise}=1)"),
        format!("kuhn(ranks={noise})"),
    ] {
        let message = refusal(&name).to_string();
        assert!(message.len() < 1000 && !message.contains('\n'), "{message}");
    }
}

#[test]
fn a_huge_game_has_a_name_but_is_refused_for_its_nodes() {
    for name in [
        "G6.13",
        "G16.16",
        "L9.20",
        "K12.50",
        "K16.10000",
        "leduc(players=16,ranks=10000,suits=100,raises=100)",
        "battleship(width=8,height=16,ships=[5],shots=128)",
        "sheriff(items=9999,bribe=9999,rounds=32)",
        "liars_dice(players=8,faces=16)",
    ] {
        let canonical = canonical_name(name).unwrap();
        let Err(CatalogError::Compile { game, error }) = load(name, Limits::default()) else {
            panic!("{name} is not refused by the compiler");
        };
        assert_eq!(game, canonical);
        assert!(
            matches!(*error.fault, Fault::TooMany { .. }),
            "{name}: {error}"
        );
    }
}

#[test]
fn a_mistyped_name_is_refused_or_round_trips() {
    let mut rng = fastrand::Rng::with_seed(1);
    let names = [
        "K3.3",
        "leduc(suits=2)",
        "battleship(ships=[2,1],loss=0.5)",
        "sheriff(bribe=1)",
    ];
    let mut accepted = 0;
    for _ in 0..3000 {
        let mut name: Vec<_> = rng.choice(names).unwrap().chars().collect();
        for _ in 0..rng.usize(1..=2) {
            let at = rng.usize(..name.len());
            let typed = rng.choice("0129 .,;=-e()[]é".chars().collect::<Vec<_>>());
            name.splice(at..at + rng.usize(..=1), typed);
        }
        if let Ok(canonical) = canonical_name(&name.into_iter().collect::<String>()) {
            assert_eq!(canonical_name(&canonical).as_ref(), Ok(&canonical));
            accepted += 1;
        }
    }
    assert!(accepted > 100, "only {accepted} names were accepted");
}
