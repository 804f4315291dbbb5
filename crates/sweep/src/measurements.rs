//! The rounds at which a run is measured.

/// A run with a target gap is checked this often in a decade, so it overshoots by at most an eighth.
pub(crate) const CHECKS: u32 = 20;
/// A run that chooses its play is cheap to check, and overshoots by at most 2%.
pub(crate) const CLOSE_CHECKS: u32 = 120;

/// The log-spaced rounds up to `last`, each with whether it is recorded even if the run goes on.
/// Every power of ten is recorded, and so is `last`.
pub(crate) fn measurements(last: u64, per_decade: u32, checks: Option<u32>) -> Vec<(u64, bool)> {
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
    rounds.extend(checks.into_iter().flat_map(spaced).map(|it| (it, false)));
    rounds.sort_by_key(|&(round, recorded)| (round, !recorded));
    rounds.dedup_by_key(|&mut (round, _)| round);
    rounds
}

#[test]
fn powers_of_ten_and_the_last_round_are_recorded() {
    let recorded = |checks| {
        let all = measurements(150, 5, checks).into_iter();
        all.filter_map(|(round, recorded)| recorded.then_some(round))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        recorded(None),
        [1, 2, 3, 4, 6, 10, 16, 25, 40, 63, 100, 150]
    );
    assert_eq!(recorded(Some(CHECKS)), recorded(None));
    assert_eq!(measurements(1, 5, Some(CHECKS)), [(1, true)]);
}

#[test]
fn close_checks_overshoot_by_at_most_2_percent() {
    for pair in measurements(1_000_000_000_000, 5, Some(CLOSE_CHECKS)).windows(2) {
        let (earliest, checked) = (pair[0].0 + 1, pair[1].0);
        assert!(checked as f64 <= 1.02 * earliest as f64, "{pair:?}");
    }
}
