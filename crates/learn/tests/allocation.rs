//! A round of the fast kernels allocates nothing.

use icfr_game::Limits;
use icfr_learn::{Engine, Vectors};

#[test]
fn rounds_allocate_nothing() {
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .build()
        .unwrap();
    for name in ["K3.3", "BS", "sheriff(items=5,bribe=4,rounds=1)"] {
        let game = icfr_catalog::load(name, Limits::default()).unwrap();
        for (algorithm, seeds) in [("icfr", &[0][..]), ("icfr", &[0, 1]), ("icfr-mixed", &[0])] {
            let engine = Engine::new(&game, algorithm.parse().unwrap(), Vectors::widest());
            let mut batch = engine.start(seeds);
            let counted = pool
                .install(|| allocation_counter::measure(|| (0..100).for_each(|_| batch.step())));
            assert_eq!(counted.count_total, 0, "{algorithm} on {name}");
        }
    }
}
