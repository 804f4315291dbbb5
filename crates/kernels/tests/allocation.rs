//! A round of the fast kernels allocates nothing.

use icfr_control::Control;
use icfr_game::Limits;
use icfr_kernels::{Engine, Vectors};
use icfr_learn::Algorithm;

#[test]
fn rounds_allocate_nothing() {
    let control = Control::new().with_threads(1);
    for name in ["K3.3", "BS", "sheriff(items=5,bribe=4,rounds=1)"] {
        let game = icfr_catalog::load(name, Limits::default()).unwrap();
        for vectors in Vectors::available() {
            for algorithm in ["icfr", "icfr-mixed", "trigger", "cfr"] {
                let engine = Engine::new(&game, algorithm.parse::<Algorithm>().unwrap(), vectors);
                for seeds in [1, engine.lanes()] {
                    let mut batch = engine.start_with(&vec![0; seeds], &control).unwrap();
                    let counted = allocation_counter::measure(|| {
                        (0..100).for_each(|_| batch.step().unwrap());
                    });
                    assert_eq!(
                        counted.count_total, 0,
                        "{algorithm} on {name} with {vectors}"
                    );
                }
            }
        }
    }
}
