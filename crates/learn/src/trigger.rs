//! The dynamics of the journal version (Farina, Celli, Marchesi and Gatti, JACM 2022).
//!
//! Each trigger σ = (I, a) has a CFR instance on I's subtree that proposes a continuation `q_σ`. The
//! map `φ_σ` takes the mass of x at and below σ and plays `q_σ` with it. A master minimizer weighs the
//! maps by λ, and the player plays the fixed point of `Σ λ_σ φ_σ`.
//!
//! An infoset with one action needs no trigger: what it could gain is at most the sum of the gains
//! of the triggers at the next choices.

use std::marker::PhantomData;

use icfr_game::{Game, InfosetId, PlayerTable, Profile};
use icfr_gap::Evaluator;

use crate::Learner;
use crate::learner::Saved;
use crate::minimizer::Minimizer;
use crate::schedule::Schedule;
use crate::stationary::{dot, stationary, sum};

/// An infoset with a choice. It has a row of cells for each trigger at an earlier choice, those
/// nearest the root first, and then for each of its own.
struct Choice {
    infoset: InfosetId,
    actions: usize,
    /// The choice before this one, and the action there that leads here.
    above: Option<(usize, usize)>,
    /// How many triggers are at earlier choices.
    inherited: usize,
    /// The index of its first own trigger.
    triggers: usize,
    cells: usize,
}

/// The choices of a player, parents first, and the numbers of triggers and of cells.
fn choices(table: &PlayerTable) -> (Vec<Choice>, usize, usize) {
    let mut after = vec![None; table.sequences().len()];
    let (mut choices, mut triggers, mut cells) = (Vec::<Choice>::new(), 0, 0);
    for infoset in table.infosets() {
        let (actions, above) = (table.actions(infoset), after[table.parent(infoset).index()]);
        for (action, sequence) in table.sequences_at(infoset).enumerate() {
            after[sequence.index()] = if actions == 1 {
                above
            } else {
                Some((choices.len(), action))
            };
        }
        if actions > 1 {
            let inherited = above.map_or(0, |(at, _): (usize, _)| {
                choices[at].inherited + choices[at].actions
            });
            choices.push(Choice {
                infoset,
                actions,
                above,
                inherited,
                triggers,
                cells,
            });
            triggers += actions;
            cells += (inherited + actions) * actions;
        }
    }
    (choices, triggers, cells)
}

/// How many actions the player's minimizers have in all.
pub(crate) fn cells(table: &PlayerTable) -> usize {
    let (_, triggers, cells) = choices(table);
    triggers + cells
}

struct Player {
    choices: Vec<Choice>,
    scale: f64,
    /// The rows of the CFR instances, then the master's row.
    rows: Vec<f64>,
    /// λ: the master's weight on each trigger.
    lambda: Vec<f64>,
    /// x[σ] for each trigger.
    reach: Vec<f64>,
    /// By cell: the probability of the action in `q_σ`.
    local: Vec<f64>,
    /// By cell: `λ_σ·x[σ]` times the reach of the sequence under `q_σ` on the way down, and the
    /// value of what follows it under `q_σ` on the way up.
    flow: Vec<f64>,
    /// For each trigger, `v·(φ_σ(x) − x)`.
    gains: Vec<f64>,
}

pub(crate) struct Trigger<M> {
    schedule: Schedule,
    players: Vec<Player>,
    scratch: Vec<f64>,
    values: Vec<f64>,
    minimizer: PhantomData<M>,
}

impl<M: Minimizer> Trigger<M> {
    pub fn new(game: &Game, schedule: Schedule, scales: &[f64], rows: Vec<Vec<f64>>) -> Self {
        let player = |(player, rows)| {
            let (choices, triggers, cells) = choices(game.player(player));
            Player {
                choices,
                scale: scales[player],
                rows,
                lambda: vec![0.0; triggers],
                reach: vec![0.0; triggers],
                local: vec![0.0; cells],
                flow: vec![0.0; cells],
                gains: vec![0.0; triggers],
            }
        };
        let players = rows.into_iter().enumerate().map(player).collect();
        Self {
            schedule,
            players,
            scratch: Vec::new(),
            values: Vec::new(),
            minimizer: PhantomData,
        }
    }
}

impl Player {
    /// Finds the fixed point top-down, with one stationary distribution for each infoset.
    fn fixed_point<M: Minimizer>(
        &mut self,
        table: &PlayerTable,
        strategy: &mut [f64],
        scratch: &mut Vec<f64>,
    ) {
        M::strategy(&self.rows[self.local.len() * M::PLANES..], &mut self.lambda);
        for choice in &self.choices {
            let n = choice.actions;
            let here = choice
                .above
                .map_or(1.0, |(at, via)| self.reach[self.choices[at].triggers + via]);
            scratch.clear();
            scratch.resize(n * n + n, 0.0);
            let (rates, inflow) = scratch.split_at_mut(n * n);
            for row in 0..choice.inherited + n {
                let cell = choice.cells + row * n;
                M::strategy(
                    &self.rows[cell * M::PLANES..],
                    &mut self.local[cell..cell + n],
                );
            }
            if let Some((at, via)) = choice.above {
                let above = &self.choices[at];
                for row in 0..choice.inherited {
                    let (cell, mass) = (
                        choice.cells + row * n,
                        self.flow[above.cells + row * above.actions + via],
                    );
                    for to in 0..n {
                        self.flow[cell + to] = mass * self.local[cell + to];
                        inflow[to] += self.flow[cell + to];
                    }
                }
            }
            let own = choice.cells + choice.inherited * n;
            for (from, rates) in rates.chunks_exact_mut(n).enumerate() {
                let leaving = here * self.lambda[choice.triggers + from];
                for to in 0..n {
                    let rate = leaving * self.local[own + from * n + to] + inflow[to];
                    rates[to] = if from == to { 0.0 } else { rate };
                }
            }
            let total = sum(rates);
            rates
                .iter_mut()
                .for_each(|rate| *rate = if total > 0.0 { *rate / total } else { 0.0 });
            let mix = &mut strategy[table.sequences_at(choice.infoset).indices()];
            stationary(n, rates, mix);
            for (action, probability) in mix.iter_mut().enumerate() {
                *probability = crate::mixed::drop_trace(*probability);
                let trigger = choice.triggers + action;
                self.reach[trigger] = here * *probability;
                for cell in own + action * n..own + (action + 1) * n {
                    self.flow[cell] = self.lambda[trigger] * self.reach[trigger] * self.local[cell];
                }
            }
        }
    }

    /// Feeds each CFR instance `x[σ]·v`, and the master each trigger's gain. `values` starts as v.
    fn learn<M: Minimizer>(
        &mut self,
        table: &PlayerTable,
        strategy: &[f64],
        values: &mut [f64],
        weight: f64,
        scratch: &mut Vec<f64>,
    ) {
        values.iter_mut().for_each(|value| *value *= self.scale);
        for infoset in table
            .infosets()
            .rev()
            .filter(|&infoset| table.actions(infoset) == 1)
        {
            values[table.parent(infoset).index()] += values[table.sequence(infoset, 0).index()];
        }
        self.flow.fill(0.0);
        // First the gains hold the value of obeying after each trigger, less its immediate utility.
        self.gains.fill(0.0);
        for (index, choice) in self.choices.iter().enumerate().rev() {
            let (n, own) = (choice.actions, table.sequences_at(choice.infoset).indices());
            let immediate = &values[own.clone()];
            let obeyed = &mut self.gains[choice.triggers..][..n];
            obeyed
                .iter_mut()
                .zip(immediate)
                .for_each(|(later, now)| *later += now);
            let expected = dot(obeyed, &strategy[own]);
            if let Some((at, via)) = choice.above {
                self.gains[self.choices[at].triggers + via] += expected;
            }
            scratch.resize(n, 0.0);
            let mut owner = Some(index);
            while let Some(at) = owner {
                let owning = &self.choices[at];
                for action in 0..owning.actions {
                    let (row, trigger) = (owning.inherited + action, owning.triggers + action);
                    let (cell, share) = (choice.cells + row * n, self.reach[trigger]);
                    (0..n).for_each(|to| scratch[to] = immediate[to] + self.flow[cell + to]);
                    let continued = dot(scratch, &self.local[cell..cell + n]);
                    scratch
                        .iter_mut()
                        .for_each(|value| *value = weight * share * (*value - continued));
                    M::observe(&mut self.rows[cell * M::PLANES..], scratch);
                    match choice.above {
                        Some((above, via)) if at != index => {
                            let above = &self.choices[above];
                            self.flow[above.cells + row * above.actions + via] += continued;
                        }
                        _ => self.gains[trigger] = share * (continued - self.gains[trigger]),
                    }
                }
                owner = owning.above.map(|(above, _)| above);
            }
        }
        let expected = dot(&self.gains, &self.lambda);
        self.gains
            .iter_mut()
            .for_each(|gain| *gain = weight * (*gain - expected));
        M::observe(&mut self.rows[self.local.len() * M::PLANES..], &self.gains);
    }
}

impl<M: Minimizer> Learner for Trigger<M> {
    fn recommend(&mut self, game: &Game, _: u64, profile: &mut Profile) {
        for (index, player) in self.players.iter_mut().enumerate() {
            if !player.choices.is_empty() {
                player.fixed_point::<M>(
                    game.player(index),
                    profile.strategy_mut(index),
                    &mut self.scratch,
                );
            }
        }
    }

    fn observe(&mut self, game: &Game, round: u64, profile: &Profile, feedback: &Evaluator) {
        let weight = self.schedule.regret_weight::<M>(round);
        for (index, player) in self.players.iter_mut().enumerate() {
            if !player.choices.is_empty() {
                feedback.utilities(index).clone_into(&mut self.values);
                let (table, strategy) = (game.player(index), profile.strategy(index));
                player.learn::<M>(table, strategy, &mut self.values, weight, &mut self.scratch);
            }
        }
    }

    fn weight(&self, round: u64) -> f64 {
        self.schedule.weight(round)
    }
}

impl<M: Minimizer> Saved for Trigger<M> {
    fn regrets(&self) -> Vec<Vec<f64>> {
        self.players
            .iter()
            .map(|player| player.rows.clone())
            .collect()
    }
}
