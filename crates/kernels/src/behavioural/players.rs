//! All players' sides of a round, whether they move at once or in turn.

use icfr_control::{Control, Halt};
use icfr_game::{Game, InfosetId, Profile};
use pulp::Simd;

use super::bundles::{Bundle, Bundles, Place, WIDTH};
use super::payoffs::Payoffs;
use super::side::{Side, Update, Weights};
use crate::threads::for_each_player;
use crate::view::{Against, View};

pub(super) struct Player<'a, S: Simd> {
    pub side: Side<'a, S>,
    update: Box<dyn Update<S>>,
    payoffs: Payoffs,
    bundles: Bundles,
    /// Where the player's bundles start among all players'.
    first_bundle: usize,
}

impl<S: Simd> Player<'_, S> {
    /// Learns from a round against the others' `reach`.
    pub fn play(&mut self, reach: &[Bundle], weights: Weights) {
        let side = &mut self.side;
        let utilities = self.payoffs.utilities(side.simd, reach, &side.control);
        self.bundles.spread(utilities, &mut side.values);
        self.update.learn(side, weights);
    }

    /// Shows the player's new strategy to the others.
    pub fn publish(&self, reach: &mut [Bundle]) {
        let own = &mut reach[self.first_bundle..];
        self.bundles.collect(&self.side.reach, own);
    }
}

pub(super) struct Players<'a, S: Simd> {
    pub all: Vec<Player<'a, S>>,
    /// What each player sees of the others.
    pub reach: Vec<Bundle>,
}

/// Where each of some `lengths` starts if they lie end to end, and then their total.
fn starts(lengths: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut starts = vec![0];
    lengths.for_each(|len| starts.push(starts[starts.len() - 1] + len));
    starts
}

impl<'a, S: Simd> Players<'a, S> {
    /// They have to be restored before the first round.
    pub fn new(
        simd: S,
        game: &'a Game,
        update: impl Fn(&Side<S>) -> Box<dyn Update<S>>,
        control: &Control,
    ) -> Result<Self, Halt> {
        let side = |player| Side::new(simd, game.player(player), control);
        let sides: Vec<_> = (0..game.players()).map(side).collect();
        let first_infosets = starts(sides.iter().map(|it| it.table.infosets().len()));
        let number = |player: usize, it: InfosetId| (first_infosets[player] + it.index()) as u32;
        let built = for_each_player(game, control, |player| {
            let (table, blocks) = (sides[player].table, &sides[player].blocks);
            let slots = &blocks.by_sequence;
            let view = View::new(game, player, Against::Strategies, slots, number, control)?;
            Ok((Bundles::new(&view, table, blocks, control)?, view))
        })?;
        let (bundles, views): (Vec<_>, Vec<_>) = built.into_iter().unzip();
        let first_bundles = starts(bundles.iter().map(|it| it.slots.len()));
        let action = |number: u32, action| {
            let player = first_infosets.partition_point(|&first| first <= number as usize) - 1;
            let (side, infoset) = (&sides[player], number - first_infosets[player] as u32);
            let sequence = side.table.sequence(infoset.into(), action);
            let Place(own) = bundles[player].places[side.blocks.slot(sequence).index()];
            (player, Place((first_bundles[player] * WIDTH) as u32 + own))
        };
        let total = first_bundles[game.players()];
        let payoffs = for_each_player(game, control, |player| {
            Payoffs::new(&views[player], &bundles[player], total, action, control)
        })?;
        drop(views);
        let mut all = Vec::new();
        for ((side, payoffs), bundles) in sides.into_iter().zip(payoffs).zip(bundles) {
            control.check()?;
            all.push(Player {
                update: update(&side),
                side,
                payoffs,
                bundles,
                first_bundle: first_bundles[all.len()],
            });
        }
        let reach = vec![Bundle::default(); total];
        Ok(Self { all, reach })
    }

    pub fn restore(&mut self, regrets: &[Vec<f64>]) {
        for (player, regrets) in self.all.iter_mut().zip(regrets) {
            player.update.restore(&mut player.side, regrets);
            player.publish(&mut self.reach);
        }
    }

    pub fn save(&self) -> Vec<Vec<f64>> {
        self.all.iter().map(|it| it.update.save(&it.side)).collect()
    }

    pub fn write_profile(&self, profile: &mut Profile) {
        for (at, player) in self.all.iter().enumerate() {
            player.side.write_strategy(profile.strategy_mut(at));
        }
    }
}
