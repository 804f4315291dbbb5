//! The cost of compiling, of each kernel's round, and of evaluating.

#![allow(missing_docs, reason = "criterion's macros define undocumented items")]

use std::time::Duration;

use criterion::{Criterion, criterion_group, criterion_main};
use icfr::{Algorithm, Evaluator, Game, Limits, Profile};
use icfr_kernels::{Engine, Vectors};

const GAMES: [&str; 4] = ["K3.4", "BS", "G2.4", "L3.3"];
/// Early rounds visit more of a game than later ones.
const WARM_ROUNDS: usize = 200;

fn load(name: &str) -> Game {
    icfr_catalog::load(name, Limits::default()).expect("a built-in game")
}

fn compiling(criterion: &mut Criterion) {
    for name in GAMES {
        criterion.bench_function(&format!("compile/{name}"), |bencher| {
            bencher.iter(|| load(name));
        });
    }
}

fn rounds(criterion: &mut Criterion) {
    for name in GAMES {
        let game = load(name);
        for (kernel, algorithm) in [
            ("sparse", "icfr"),
            ("lanes", "icfr"),
            ("dense", "icfr-dense"),
            ("mixed", "icfr-mixed"),
        ] {
            let engine = Engine::new(
                &game,
                algorithm.parse::<Algorithm>().expect("a known algorithm"),
                Vectors::widest(),
            );
            let seeds: Vec<_> = match (kernel, engine.lanes()) {
                ("lanes", 1) => continue,
                ("lanes", lanes) => (0..lanes as u64).collect(),
                _ => vec![0],
            };
            let mut batch = engine.start(&seeds);
            (0..WARM_ROUNDS).for_each(|_| batch.step().expect("a valid round"));
            criterion.bench_function(&format!("round/{kernel}/{name}"), |bencher| {
                bencher.iter(|| batch.step());
            });
        }
    }
}

fn evaluating(criterion: &mut Criterion) {
    for name in GAMES {
        let game = load(name);
        let (mut evaluator, profile) = (Evaluator::new(&game), Profile::uniform(&game));
        criterion.bench_function(&format!("evaluate/observe/{name}"), |bencher| {
            bencher.iter(|| evaluator.observe(&game, &profile, 1.0));
        });
        criterion.bench_function(&format!("evaluate/gaps/{name}"), |bencher| {
            bencher.iter(|| evaluator.gaps(&game));
        });
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(20).warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(1));
    targets = compiling, rounds, evaluating
}
criterion_main!(benches);
