//! The plan behind a gap: the best response to one trigger, action by action.

use icfr_game::{InfosetId, PlayerTable, SequenceId};

use crate::Trigger;

/// A trigger agent: where a player stops obeying, what they do instead, and what it gains.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Deviation {
    /// Where the player stops obeying; `None` if from the start.
    pub infoset: Option<InfosetId>,
    /// The recommendation at `infoset` that sets it off; `None` if it does not wait for one.
    pub recommended: Option<usize>,
    /// The action taken at each infoset that the deviation can reach, parents first. Infosets with
    /// one action are left out, as are later ones where the choice changes nothing.
    pub plan: Vec<(InfosetId, usize)>,
    /// The gain in expected payoff over the whole game, not conditional on the trigger.
    pub gain: f64,
}

impl Deviation {
    pub(crate) fn new(table: &PlayerTable, cells: &[f64], trigger: Trigger, gain: f64) -> Self {
        let start = trigger.infoset(table);
        // A tie still has to be named when later choices depend on it.
        let is_named = |it: &Choice| {
            let leads_on = table.children(table.sequence(it.infoset, it.action)).len() > 0;
            (it.matters || leads_on || Some(it.infoset) == start) && table.actions(it.infoset) > 1
        };
        let choices = respond(table, cells, trigger).into_iter().filter(is_named);
        Self {
            infoset: start,
            recommended: trigger.recommended(table),
            plan: choices.map(|it| (it.infoset, it.action)).collect(),
            gain,
        }
    }
}

/// The places in a player's [`cells`](crate::PlayerSums::cells) whose sum `trigger` gains by its best
/// response. In any other ledger, their sum is what the same deviation gains there.
pub fn cells_of_gain(
    table: &PlayerTable,
    cells: &[f64],
    trigger: Trigger,
) -> impl Iterator<Item = usize> {
    let choices = respond(table, cells, trigger).into_iter();
    choices.flat_map(move |it| rows(table, trigger, it.infoset).map(move |row| row + it.action))
}

/// What a response does at an infoset of the trigger's subtree.
struct Choice {
    infoset: InfosetId,
    /// The places among the subtree's sequences of the one that leads here, and of the first action.
    parent: usize,
    first: usize,
    action: usize,
    /// Whether some other action is worse.
    matters: bool,
}

/// Where the rows of `infoset` start whose sum is the row of `trigger`.
fn rows(table: &PlayerTable, trigger: Trigger, infoset: InfosetId) -> impl Iterator<Item = usize> {
    let (n, blocking) = (table.actions(infoset), table.blocking_sequences(infoset));
    let mut sequences = table.sequences_at(infoset).chain(blocking.iter().copied());
    let own_row = sequences.position(|it| Trigger::Recommendation(it) == trigger);
    // On the path: blocking sequences above the trigger's infoset never fire together with it, and a
    // recommendation also rules out the other actions there.
    let skipped = trigger.infoset(table).map_or(0, |at| {
        let others = trigger.recommended(table).map(|_| table.actions(at) - 1);
        table.blocking_sequences(at).len() + others.unwrap_or(0)
    });
    let fires = move |row: usize| own_row.map_or(row < n || row >= n + skipped, |own| row == own);
    let rows = table.cells_at(infoset).step_by(n).enumerate();
    rows.filter_map(move |(row, cell)| fires(row).then_some(cell))
}

/// The best response to `trigger`, at each infoset that it reaches, parents first.
fn respond(table: &PlayerTable, cells: &[f64], trigger: Trigger) -> Vec<Choice> {
    let open = |infoset, parent| Choice {
        infoset,
        parent,
        first: 0,
        action: 0,
        matters: false,
    };
    // The subtree, breadth-first. Place 0 stands for all sequences that lead to it.
    let roots = table.children(SequenceId::EMPTY).map(|it| open(it, 0));
    let mut choices =
        (trigger.infoset(table)).map_or_else(|| roots.collect(), |it| vec![open(it, 0)]);
    let (mut next, mut places) = (0, 1);
    while let Some(choice) = choices.get_mut(next) {
        choice.first = places;
        for sequence in table.sequences_at(choice.infoset) {
            choices.extend(table.children(sequence).map(|child| open(child, places)));
            places += 1;
        }
        next += 1;
    }
    let mut values = vec![0.0; places];
    for choice in choices.iter_mut().rev() {
        let own = &mut values[choice.first..][..table.actions(choice.infoset)];
        for row in rows(table, trigger, choice.infoset) {
            (own.iter_mut().zip(&cells[row..])).for_each(|(value, cell)| *value += cell);
        }
        let ranked = own.iter().copied().enumerate().rev();
        let best = ranked.max_by(|a, b| a.1.total_cmp(&b.1));
        let (action, value) = best.expect("an infoset has an action");
        (choice.action, choice.matters) = (action, own.iter().any(|&other| other != value));
        values[choice.parent] += value;
    }
    let mut is_taken = vec![false; places];
    is_taken[0] = true;
    choices.retain(|choice| {
        is_taken[choice.first + choice.action] = is_taken[choice.parent];
        is_taken[choice.parent]
    });
    choices
}
