//! The gaps by their definitions: every trigger agent plays out the whole tree with every plan.

use icfr_game::{Game, InfosetId, Node, NodeId, PlayerTable, Profile, SequenceId};
use icfr_gap::Gaps;

/// An action for each infoset that the plan's own actions lead to.
pub type Plan = Vec<(InfosetId, usize)>;

/// Every reduced plan for the subtrees of `roots`.
pub fn plans(table: &PlayerTable, roots: impl Iterator<Item = InfosetId>) -> Vec<Plan> {
    roots.fold(vec![Plan::new()], |earlier, infoset| {
        let mut all = Vec::new();
        for (action, sequence) in table.sequences_at(infoset).enumerate() {
            for below in plans(table, table.children(sequence)) {
                let joined = |plan: &Plan| [plan, &[(infoset, action)][..], &below].concat();
                all.extend(earlier.iter().map(joined));
            }
        }
        all
    })
}

#[derive(Clone, Copy, PartialEq)]
enum Trigger {
    Never,
    Fired,
    Arrival(InfosetId),
    Recommendation(InfosetId, usize),
}

struct Agent<'a> {
    game: &'a Game,
    profile: &'a Profile,
    player: usize,
    plan: &'a Plan,
}

impl Agent<'_> {
    fn payoff(&self, node: NodeId, trigger: Trigger) -> f64 {
        let game = self.game;
        let (mix, own) = match game.node(node) {
            Node::Leaf(leaf) => return game.payoffs(self.player)[leaf.index()],
            Node::Chance(probabilities) => (probabilities, None),
            Node::Decision { player, infoset } => (
                self.profile.at(game, player, infoset),
                (player == self.player).then_some(infoset),
            ),
        };
        let fires = |infoset, action| match trigger {
            Trigger::Never => false,
            Trigger::Fired => true,
            Trigger::Arrival(at) => at == infoset,
            Trigger::Recommendation(at, told) => (at, told) == (infoset, action),
        };
        let child = |action| game.children(node).nth(action).expect("an action");
        let outcome = |action| match own.filter(|&infoset| fires(infoset, action)) {
            Some(infoset) => {
                let planned = self.plan.iter().find(|step| step.0 == infoset);
                self.payoff(child(planned.expect("a whole plan").1), Trigger::Fired)
            }
            None => self.payoff(child(action), trigger),
        };
        let possible = (0..mix.len()).filter(|&action| mix[action] > 0.0);
        possible.map(|action| mix[action] * outcome(action)).sum()
    }
}

/// The gaps and the utility of `player` under weighted profiles.
pub fn true_gaps(game: &Game, play: &[(f64, Profile)], player: usize) -> Gaps {
    let table = game.player(player);
    let total: f64 = play.iter().map(|(weight, _)| weight).sum();
    let expected = |trigger, plan: &Plan| {
        let agent = |profile| Agent {
            game,
            profile,
            player,
            plan,
        };
        let payoffs = (play.iter()).map(|it| it.0 * agent(&it.1).payoff(NodeId::ROOT, trigger));
        payoffs.sum::<f64>() / total
    };
    let utility = expected(Trigger::Never, &Plan::new());
    let gain = |trigger, plans: &[Plan]| {
        let gains = plans.iter().map(|plan| expected(trigger, plan) - utility);
        gains.fold(0.0, f64::max)
    };
    let (mut efce, mut efcce) = (0.0_f64, 0.0_f64);
    for infoset in table.infosets() {
        let plans = plans(table, [infoset].into_iter());
        efcce = efcce.max(gain(Trigger::Arrival(infoset), &plans));
        for action in 0..table.actions(infoset) {
            efce = efce.max(gain(Trigger::Recommendation(infoset, action), &plans));
        }
    }
    let whole_plans = plans(table, table.children(SequenceId::EMPTY));
    Gaps::new(efce, efcce, gain(Trigger::Fired, &whole_plans), utility)
}
