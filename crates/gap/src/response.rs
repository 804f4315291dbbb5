//! The best response to one trigger, action by action.

use icfr_game::{InfosetId, PlayerTable, SequenceId};

use crate::best_response::Best;

/// What a response does at an infoset that it reaches.
pub(crate) struct Step {
    pub infoset: InfosetId,
    pub action: usize,
    /// Whether some other action is worse.
    pub matters: bool,
}

/// Where the rows of `infoset` start that the trigger of `best` is the sum of.
pub(crate) fn fired_rows(
    table: &PlayerTable,
    best: Best,
    infoset: InfosetId,
) -> impl Iterator<Item = usize> {
    let (own, blocking) = (
        table.sequences_at(infoset),
        table.blocking_sequences(infoset),
    );
    let recommendation = best.infoset.zip(best.recommended);
    let sequence = recommendation.map(|(at, action)| table.sequence(at, action));
    let n = own.len();
    let own_row = own
        .chain(blocking.iter().copied())
        .position(|it| Some(it) == sequence);
    // On the path: blocking sequences above the trigger's infoset never fire together with it, and a
    // recommendation also rules out the other actions there.
    let skipped = best
        .infoset
        .map_or(0, |at| table.blocking_sequences(at).len())
        + recommendation.map_or(0, |(at, _)| table.actions(at) - 1);
    let fires = move |row: usize| own_row.map_or(row < n || row >= n + skipped, |own| row == own);
    let rows = table.cells_at(infoset).step_by(n).enumerate();
    rows.filter_map(move |(row, cell)| fires(row).then_some(cell))
}

/// The best response to the trigger of `best`, at each infoset that it reaches, parents first.
pub(crate) fn respond(table: &PlayerTable, cells: &[f64], best: Best) -> Vec<Step> {
    // The trigger's subtree, breadth-first. Each infoset has the place in `values` of the sequence that
    // leads to it, and of its own first one. Place 0 stands for all that lead to the subtree.
    let roots = best.infoset.map_or_else(
        || table.children(SequenceId::EMPTY).collect(),
        |it| vec![it],
    );
    let mut subtree: Vec<_> = roots.into_iter().map(|infoset| (infoset, 0, 0)).collect();
    let (mut next, mut places) = (0, 1);
    while let Some(&(infoset, ..)) = subtree.get(next) {
        subtree[next].2 = places;
        for sequence in table.sequences_at(infoset) {
            subtree.extend(table.children(sequence).map(|child| (child, places, 0)));
            places += 1;
        }
        next += 1;
    }
    let (mut values, mut steps) = (vec![0.0; places], Vec::new());
    for &(infoset, above, first) in subtree.iter().rev() {
        let own = &mut values[first..first + table.actions(infoset)];
        for row in fired_rows(table, best, infoset) {
            own.iter_mut()
                .zip(&cells[row..])
                .for_each(|(value, cell)| *value += cell);
        }
        let ranked = own.iter().copied().enumerate().rev();
        let (action, value) = ranked
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .expect("an action");
        let matters = own.iter().any(|&other| other != value);
        steps.push(Step {
            infoset,
            action,
            matters,
        });
        values[above] += value;
    }
    let mut taken = vec![false; places];
    taken[0] = true;
    let reached =
        subtree
            .iter()
            .zip(steps.into_iter().rev())
            .filter(|&(&(_, above, first), ref step)| {
                taken[first + step.action] = taken[above];
                taken[above]
            });
    reached.map(|(_, step)| step).collect()
}
