//! The rounds at which a run is measured.

/// A run with a target gap is checked this often in a decade, so it overshoots by at most an eighth.
const CHECKS_PER_DECADE: u32 = 20;

/// The log-spaced rounds up to `last`, each with whether it is recorded even if the run goes on.
/// Every power of ten is recorded, and so is `last`.
pub(crate) fn measurements(last: u64, per_decade: u32, has_target: bool) -> Vec<(u64, bool)> {
    let spaced = |per_decade: u32| {
        let round = move |at: u32| {
            let within = 10_f64.powf(f64::from(at % per_decade) / f64::from(per_decade));
            (10_u64.pow(at / per_decade) as f64 * within).round() as u64
        };
        (0..).map(round).take_while(move |&round| round < last)
    };
    let mut rounds: Vec<_> = spaced(per_decade)
        .chain([last])
        .map(|round| (round, true))
        .collect();
    if has_target {
        rounds.extend(spaced(CHECKS_PER_DECADE).map(|round| (round, false)));
    }
    rounds.sort_by_key(|&(round, recorded)| (round, !recorded));
    rounds.dedup_by_key(|&mut (round, _)| round);
    rounds
}

#[test]
fn powers_of_ten_and_the_last_round_are_recorded() {
    let recorded = |has_target| {
        let all = measurements(150, 5, has_target).into_iter();
        all.filter_map(|(round, recorded)| recorded.then_some(round))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        recorded(false),
        [1, 2, 3, 4, 6, 10, 16, 25, 40, 63, 100, 150]
    );
    assert_eq!(recorded(true), recorded(false));
    assert_eq!(measurements(1, 5, true), [(1, true)]);
}
