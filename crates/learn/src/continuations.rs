//! What the dynamics with trigger agents share: each trigger has a CFR instance on its subtree,
//! which proposes a continuation q, and a master minimizer weighs the triggers by λ.
//!
//! An infoset with one action needs no trigger: what it could gain is at most the sum of the gains
//! of the triggers at the next choices.

use std::ops::Range;

use icfr_game::{InfosetId, PlayerTable};

use crate::feedback::Feedback;
use crate::regrets::Regrets;
use crate::rounded::{Rounded, mean};

/// An infoset with a choice. It has a row of cells for each trigger at an earlier choice, those
/// nearest the root first, and then for each of its own. The master's cells follow the last choice's.
struct Choice {
    infoset: InfosetId,
    actions: usize,
    /// Its own triggers, among the player's.
    triggers: Range<usize>,
    /// The choice before this one, and the action there that leads here.
    above: Option<(usize, usize)>,
    /// How many triggers are at earlier choices.
    inherited: usize,
    cells: usize,
}

impl Choice {
    fn row(&self, row: usize) -> Range<usize> {
        self.cells + row * self.actions..self.cells + (row + 1) * self.actions
    }

    fn rows(&self) -> usize {
        self.inherited + self.triggers.len()
    }
}

/// The choices of a player, parents first, and the numbers of triggers and of their rows' cells.
fn choices(table: &PlayerTable, triggers_of: fn(usize) -> usize) -> (Vec<Choice>, usize, usize) {
    let mut after = vec![None; table.sequences().len()];
    let (mut choices, mut triggers, mut cells) = (Vec::<Choice>::new(), 0, 0);
    for infoset in table.infosets() {
        let (actions, above) = (table.actions(infoset), after[table.parent(infoset).index()]);
        if actions == 1 {
            after[table.sequence(infoset, 0).index()] = above;
            continue;
        }
        for (action, sequence) in table.sequences_at(infoset).enumerate() {
            after[sequence.index()] = Some((choices.len(), action));
        }
        let choice = Choice {
            infoset,
            actions,
            triggers: triggers..triggers + triggers_of(actions),
            above,
            inherited: above.map_or(0, |(at, _): (usize, _)| choices[at].rows()),
            cells,
        };
        (triggers, cells) = (choice.triggers.end, cells + choice.rows() * actions);
        choices.push(choice);
    }
    (choices, triggers, cells)
}

/// What makes up the rates at which the triggers move probability between the actions of a choice.
pub(crate) struct Rates<'a> {
    /// `x[σ(I)]`.
    pub reach: f64,
    /// For each action: what the triggers at earlier choices send there, `Σ λ·share·q`.
    pub inflow: &'a [f64],
    /// λ of each own trigger.
    pub lambda: &'a [f64],
    /// q of each own trigger, a row after another.
    pub proposals: &'a [f64],
}

pub(crate) struct Continuations {
    choices: Vec<Choice>,
    /// By trigger: λ.
    lambda: Vec<f64>,
    /// By trigger: the probability that it fires.
    shares: Vec<f64>,
    /// By cell: the probability of the action in q.
    proposals: Vec<f64>,
    /// By cell: `λ·share` times the reach of the sequence under q.
    flow: Vec<f64>,
    /// By cell: the value of what follows the sequence under q.
    later: Vec<Rounded>,
    /// By trigger: `v·(φ(x) − x)`.
    gains: Vec<Rounded>,
    /// By sequence: x and û.
    reach: Vec<f64>,
    values: Vec<Rounded>,
    scratch: Vec<f64>,
}

impl Continuations {
    /// `triggers_of` gives the number of triggers at a choice from its number of actions.
    pub fn cells(table: &PlayerTable, triggers_of: fn(usize) -> usize) -> usize {
        let (_, triggers, cells) = choices(table, triggers_of);
        triggers + cells
    }

    pub fn new(table: &PlayerTable, triggers_of: fn(usize) -> usize) -> Self {
        let (choices, triggers, cells) = choices(table, triggers_of);
        Self {
            choices,
            lambda: vec![0.0; triggers],
            shares: vec![0.0; triggers],
            proposals: vec![0.0; cells],
            flow: vec![0.0; cells],
            later: vec![Rounded::default(); cells],
            gains: vec![Rounded::default(); triggers],
            reach: vec![0.0; table.sequences().len()],
            values: vec![Rounded::default(); table.sequences().len()],
            scratch: Vec::new(),
        }
    }

    /// Finds the fixed point of `Σ λ·φ` top-down. At each choice, `fix` writes the strategy there,
    /// and the probability that each own trigger fires.
    pub fn fixed_point(
        &mut self,
        table: &PlayerTable,
        regrets: &Regrets,
        strategy: &mut [f64],
        mut fix: impl FnMut(Rates, &mut [f64], &mut [f64]),
    ) {
        if !self.choices.is_empty() {
            regrets.strategy(self.proposals.len(), &mut self.lambda);
        }
        for choice in &self.choices {
            for cells in (0..choice.rows()).map(|row| choice.row(row)) {
                regrets.strategy(cells.start, &mut self.proposals[cells]);
            }
            let (mut reach, inflow) = (1.0, &mut self.scratch);
            inflow.clear();
            inflow.resize(choice.actions, 0.0);
            if let Some((at, via)) = choice.above {
                let above = &self.choices[at];
                reach = self.reach[table.sequence(above.infoset, via).index()];
                for row in 0..choice.inherited {
                    let mass = self.flow[above.row(row).start + via];
                    for (cell, inflow) in choice.row(row).zip(&mut *inflow) {
                        self.flow[cell] = mass * self.proposals[cell];
                        *inflow += self.flow[cell];
                    }
                }
            }
            let own = table.sequences_at(choice.infoset).indices();
            let own_cells = choice.row(choice.inherited).start..choice.row(choice.rows()).start;
            let rates = Rates {
                reach,
                inflow,
                lambda: &self.lambda[choice.triggers.clone()],
                proposals: &self.proposals[own_cells],
            };
            let shares = &mut self.shares[choice.triggers.clone()];
            fix(rates, &mut strategy[own.clone()], shares);
            own.for_each(|sequence| self.reach[sequence] = reach * strategy[sequence]);
            for (row, trigger) in (choice.inherited..).zip(choice.triggers.clone()) {
                for cell in choice.row(row) {
                    self.flow[cell] =
                        self.lambda[trigger] * self.shares[trigger] * self.proposals[cell];
                }
            }
        }
    }

    /// Shows each CFR instance `share·v`, and the master each trigger's gain. `obeyed` is the value
    /// of obeying for the kth trigger of a choice, from k, the values û there and their mean.
    pub fn learn(
        &mut self,
        table: &PlayerTable,
        regrets: &mut Regrets,
        feedback: Feedback,
        obeyed: fn(usize, &[Rounded], Rounded) -> Rounded,
    ) {
        let (utilities, values, weight) = (feedback.values, &mut self.values, feedback.weight);
        for infoset in table.infosets().rev().filter(|&it| table.actions(it) == 1) {
            let forced = utilities[table.sequence(infoset, 0).index()];
            utilities[table.parent(infoset).index()] += forced;
        }
        values.fill(Rounded::default());
        self.later.fill(Rounded::default());
        for (index, choice) in self.choices.iter().enumerate().rev() {
            let own = table.sequences_at(choice.infoset).indices();
            own.clone().for_each(|it| values[it] += utilities[it]);
            let expected = mean(&values[own.clone()], &feedback.strategy[own.clone()]);
            let above = choice.above.map(|(at, via)| (&self.choices[at], via));
            let earlier = |&at: &usize| Some(self.choices[at].above?.0);
            for owner in std::iter::successors(Some(index), earlier).map(|at| &self.choices[at]) {
                for (k, trigger) in owner.triggers.clone().enumerate() {
                    let (row, share) = (owner.inherited + k, self.shares[trigger]);
                    let cells = choice.row(row);
                    let continuing = &mut self.later[cells.clone()];
                    for (later, now) in continuing.iter_mut().zip(&utilities[own.clone()]) {
                        *later += *now;
                    }
                    let continued = mean(continuing, &self.proposals[cells.clone()]);
                    regrets.add(cells.start, weight * share, continuing, continued);
                    if let Some((above, via)) = above.filter(|_| row < choice.inherited) {
                        self.later[above.row(row).start + via] += continued;
                    } else {
                        let obeyed = obeyed(k, &values[own.clone()], expected);
                        self.gains[trigger] = continued.over(obeyed).times(share);
                    }
                }
            }
            if let Some((above, via)) = above {
                values[table.sequence(above.infoset, via).index()] += expected;
            }
        }
        if !self.choices.is_empty() {
            let expected = mean(&self.gains, &self.lambda);
            regrets.add(self.proposals.len(), weight, &self.gains, expected);
        }
    }
}
