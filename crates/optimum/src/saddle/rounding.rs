//! From probabilities on the graph's edges to a list of pure profiles.

use fastrand::Rng;

use crate::choices::Plans;
use crate::dag::Dag;
use crate::watch::{Halt, Watch};

/// More would take the evaluator, and whoever reads the play, too long.
const MOST_PROFILES: usize = 100_000;

pub(super) struct Rounded {
    pub profiles: Vec<(Plans, f64)>,
    /// For each edge, the weight of the profiles that take it.
    pub flows: Vec<f64>,
}

/// Each profile takes the edges that have the most of their `flows` left, and as much weight as they
/// all still have, but at least `grain`. So no edge is missed by much more than that, and the
/// number of profiles grows only with the logarithm of its inverse until it nears the inverse itself.
pub(super) fn round(
    dag: &Dag,
    flows: &[f64],
    grain: f64,
    memory: u64,
    watch: &Watch,
) -> Result<Rounded, Halt> {
    let (mut left, mut rest, mut bytes) = (flows.to_vec(), 1.0_f64, 0);
    let (mut profiles, mut taken, mut rng) = (Vec::new(), Vec::new(), Rng::with_seed(0));
    while rest > 0.0 {
        watch.check()?;
        taken.clear();
        let mut plans = dag.walk(|node| {
            let edges = dag.edges_of(node);
            taken.push(edges.start + choose(&left[edges.clone()], &flows[edges], grain, &mut rng));
            taken[taken.len() - 1]
        });
        let weight = taken
            .iter()
            .map(|&edge| left[edge])
            .fold(rest, f64::min)
            .max(grain)
            .min(rest);
        taken.iter().for_each(|&edge| left[edge] -= weight);
        rest -= weight;
        // A profile is held here and in the play, where its plans also cover what no product needs.
        bytes += 12 * plans.len() as u64 + 200;
        if bytes > memory || profiles.len() == MOST_PROFILES {
            return Err(Halt::TooLarge);
        }
        plans.shrink_to_fit();
        profiles.push((plans, weight));
    }
    left.iter_mut()
        .zip(flows)
        .for_each(|(left, flow)| *left = flow - *left);
    Ok(Rounded {
        profiles,
        flows: left,
    })
}

/// Among the edges within a grain of the most left, chance decides. A rule would err alike at all
/// the nodes of a symmetric game, and a deviation would collect all those errors.
fn choose(left: &[f64], flows: &[f64], grain: f64, rng: &mut Rng) -> usize {
    let floor = (left.iter().copied().fold(0.0, f64::max) - grain).max(0.0);
    let above = left.iter().map(|left| (left - floor).max(0.0));
    draw(above, rng)
        .or_else(|| draw(flows.iter().copied(), rng))
        .unwrap_or(0)
}

fn draw(mut weights: impl Iterator<Item = f64> + Clone, rng: &mut Rng) -> Option<usize> {
    let mut rest = rng.f64() * weights.clone().sum::<f64>();
    weights.position(|weight| {
        rest -= weight;
        rest < 0.0
    })
}
