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
                let here = [(infoset, action)];
                all.extend(
                    earlier
                        .iter()
                        .map(|plan| [plan, &here[..], &below].concat()),
                );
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
        let outcome = |(action, child)| match own {
            Some(infoset)
                if trigger == Trigger::Fired
                    || trigger == Trigger::Arrival(infoset)
                    || trigger == Trigger::Recommendation(infoset, action) =>
            {
                let planned = self
                    .plan
                    .iter()
                    .find(|step| step.0 == infoset)
                    .expect("a whole plan");
                self.payoff(
                    game.children(node).nth(planned.1).expect("an action"),
                    Trigger::Fired,
                )
            }
            _ => self.payoff(child, trigger),
        };
        let possible = game
            .children(node)
            .enumerate()
            .filter(|&(action, _)| mix[action] > 0.0);
        possible.map(|step| mix[step.0] * outcome(step)).sum()
    }
}

#[doc(hidden)] // SHIM
pub fn brute_force_gaps(game: &Game, play: &[(f64, Profile)], player: usize) -> [f64; 4] {
    let gaps = true_gaps(game, play, player);
    [gaps.efce, gaps.efcce, gaps.nfcce, gaps.utility]
}

/// The gaps and the utility of `player` under weighted profiles.
pub fn true_gaps(game: &Game, play: &[(f64, Profile)], player: usize) -> Gaps {
    let table = game.player(player);
    let total: f64 = play.iter().map(|(weight, _)| weight).sum();
    let expected = |trigger, plan: &Plan| {
        let payoff = |profile| {
            Agent {
                game,
                profile,
                player,
                plan,
            }
            .payoff(NodeId::ROOT, trigger)
        };
        play.iter()
            .map(|(weight, profile)| weight * payoff(profile))
            .sum::<f64>()
            / total
    };
    let utility = expected(Trigger::Never, &Plan::new());
    let gain = |trigger, plans: &[Plan]| {
        plans
            .iter()
            .map(|plan| expected(trigger, plan) - utility)
            .fold(0.0, f64::max)
    };
    let (mut efce, mut efcce) = (0.0_f64, 0.0_f64);
    for infoset in table.infosets() {
        let plans = plans(table, [infoset].into_iter());
        efcce = efcce.max(gain(Trigger::Arrival(infoset), &plans));
        for action in 0..table.actions(infoset) {
            efce = efce.max(gain(Trigger::Recommendation(infoset, action), &plans));
        }
    }
    let nfcce = gain(
        Trigger::Fired,
        &plans(table, table.children(SequenceId::EMPTY)),
    );
    Gaps::new(efce, efcce, nfcce, utility)
}
