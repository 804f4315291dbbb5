//! The optimum by its definition, in rationals: a variable for each profile of reduced plans, and a
//! constraint for each trigger and continuation plan. It shares nothing with the crate.

use std::collections::BTreeSet;

use icfr_game::{Game, Node, NodeId, SequenceId};
use icfr_gap::Concept;
use icfr_optimum::Goal;
use icfr_testkit::{Plan, plans};
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

/// The games of these tests have numbers that are exact in binary.
pub fn rational(value: f64) -> BigRational {
    BigRational::from_float(value).unwrap()
}

/// What `player` expects when each player takes the first action that their plan lists for an infoset.
/// Floats hold it exactly.
fn payoff(game: &Game, node: NodeId, profile: &[&Plan], player: usize) -> f64 {
    match game.node(node) {
        Node::Leaf(leaf) => game.payoffs(player)[leaf.index()],
        Node::Chance(probabilities) => {
            let outcomes = game.children(node).zip(probabilities);
            outcomes
                .map(|(child, p)| p * payoff(game, child, profile, player))
                .sum()
        }
        Node::Decision {
            player: mover,
            infoset,
        } => {
            let step = profile[mover]
                .iter()
                .find(|step| step.0 == infoset)
                .unwrap();
            payoff(
                game,
                game.children(node).nth(step.1).unwrap(),
                profile,
                player,
            )
        }
    }
}

fn whole_plans(game: &Game, player: usize) -> Vec<Plan> {
    let table = game.player(player);
    plans(table, table.children(SequenceId::EMPTY))
}

pub fn count_profiles(game: &Game) -> f64 {
    fn count(table: &icfr_game::PlayerTable, sequence: SequenceId) -> f64 {
        let at = |infoset| {
            table
                .sequences_at(infoset)
                .map(|next| count(table, next))
                .sum::<f64>()
        };
        table.children(sequence).map(at).product()
    }
    (0..game.players())
        .map(|player| count(game.player(player), SequenceId::EMPTY))
        .product()
}

/// For each trigger agent of `player`, what it gains in each of the `profiles`.
fn gains(game: &Game, concept: Concept, player: usize, profiles: &[Vec<&Plan>]) -> Vec<Vec<f64>> {
    let mut rows = Vec::new();
    let mut add = |continuations: &[Plan], fires: &dyn Fn(&Plan) -> bool| {
        for continuation in continuations {
            let gain = |profile: &Vec<&Plan>| {
                if !fires(profile[player]) {
                    return 0.0;
                }
                let plan = [&continuation[..], profile[player]].concat();
                let mut deviated = profile.clone();
                deviated[player] = &plan;
                payoff(game, NodeId::ROOT, &deviated, player)
                    - payoff(game, NodeId::ROOT, profile, player)
            };
            rows.push(profiles.iter().map(gain).collect());
        }
    };
    let table = game.player(player);
    if concept == Concept::Nfcce {
        add(&whole_plans(game, player), &|_| true);
        return rows;
    }
    for infoset in table.infosets() {
        let continuations = plans(table, [infoset].into_iter());
        if concept == Concept::Efcce {
            add(&continuations, &|plan| {
                plan.iter().any(|step| step.0 == infoset)
            });
            continue;
        }
        for action in 0..table.actions(infoset) {
            add(&continuations, &|plan| plan.contains(&(infoset, action)));
        }
    }
    rows
}

/// The largest value of `goal` in an equilibrium.
///
/// With the goal shifted to be positive, the weights may sum to less than 1, so all 0 is a start.
pub fn best_objective(game: &Game, concept: Concept, goal: &Goal) -> BigRational {
    let players = 0..game.players();
    let largest = players.clone().map(|it| game.largest_payoff(it).ceil());
    let shift = 64.0 * largest.fold(1.0, f64::max);
    let plans: Vec<_> = players
        .clone()
        .map(|player| whole_plans(game, player))
        .collect();
    let profiles = plans.iter().fold(vec![Vec::new()], |profiles, own| {
        let longer = profiles
            .iter()
            .flat_map(|it: &Vec<&Plan>| own.iter().map(move |plan| [&it[..], &[plan]].concat()));
        longer.collect()
    });
    let forms: Vec<Vec<f64>> = match goal {
        Goal::Weights(weights) => vec![weights.clone()],
        Goal::Fair => players
            .clone()
            .map(|one| players.clone().map(|it| f64::from(it == one)).collect())
            .collect(),
        _ => vec![vec![1.0; players.len()]],
    };
    // A row is its constant, the coefficient of the goal's value, and those of the profiles.
    let mut rows = BTreeSet::new();
    let mut add = |head: [f64; 2], rest: &[f64]| {
        rows.insert(
            head.iter()
                .chain(rest)
                .copied()
                .map(rational)
                .collect::<Vec<_>>(),
        )
    };
    add([1.0, 0.0], &vec![1.0; profiles.len()]);
    for form in forms {
        let value = |profile: &Vec<&Plan>| -> f64 {
            players
                .clone()
                .map(|it| form[it] * payoff(game, NodeId::ROOT, profile, it))
                .sum()
        };
        add(
            [0.0, 1.0],
            &profiles
                .iter()
                .map(|it| -shift - value(it))
                .collect::<Vec<_>>(),
        );
    }
    for row in players.flat_map(|player| gains(game, concept, player, &profiles)) {
        if row.iter().any(|&gain| gain > 0.0) {
            add([0.0, 0.0], &row);
        }
    }
    maximize_first(rows.into_iter().collect()) - rational(shift)
}

/// The textbook simplex method with Bland's rule.
fn maximize_first(mut rows: Vec<Vec<BigRational>>) -> BigRational {
    let (height, width) = (rows.len(), rows[0].len());
    let (mut nonbasic, mut basic): (Vec<_>, Vec<_>) =
        ((0..width).collect(), (width..width + height).collect());
    rows.push(vec![BigRational::zero(); width]);
    rows[height][1] = -BigRational::one();
    while let Some(column) = (1..width)
        .filter(|&it| rows[height][it].is_negative())
        .min_by_key(|&it| nonbasic[it])
    {
        let limiting = (0..height).filter(|&it| rows[it][column].is_positive());
        let row = limiting
            .min_by_key(|&it| (&rows[it][0] / &rows[it][column], basic[it]))
            .unwrap();
        let pivot = std::mem::replace(&mut rows[row][column], BigRational::one());
        let leaving: Vec<_> = rows[row].iter().map(|entry| entry / &pivot).collect();
        for other in rows.iter_mut().filter(|other| !other[column].is_zero()) {
            let factor = std::mem::take(&mut other[column]);
            for (entry, leaving) in other.iter_mut().zip(&leaving).filter(|it| !it.1.is_zero()) {
                *entry -= &factor * leaving;
            }
        }
        rows[row] = leaving;
        std::mem::swap(&mut basic[row], &mut nonbasic[column]);
    }
    rows[height][0].clone()
}
