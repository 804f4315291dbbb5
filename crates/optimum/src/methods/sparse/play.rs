//! Turns flows on the graph into pure profiles.

use icfr_control::Control;

use crate::give_up::Attempt;
use crate::model::choices::Plans;
use crate::model::graph::Graph;
use crate::model::number::Number;

/// Profiles whose mean has these `flows`, of which `total` enters the graph. What `is_dust` beside the flow
/// that it is left of is only rounding.
///
/// Each profile takes as much as all its edges have left, and so uses one up. Every node spends its edges in one
/// order, which makes alike nodes use theirs up together. The rarest go first, and keep all their digits.
pub(super) fn decompose<N: Number>(
    graph: &Graph,
    flows: &[N],
    total: &N,
    is_dust: impl Fn(&N, &N) -> bool,
    control: &Control,
) -> Attempt<Vec<(Plans, N)>> {
    let (mut order, mut next) = (Vec::new(), Vec::new());
    let mut room = control.reserve((graph.edges() * (size_of::<N>() + 16)) as u64)?;
    for node in 0..graph.nodes() {
        let start = order.len();
        order.extend(graph.edges_of(node).filter(|&it| !flows[it].is_zero()));
        if order.len() == start {
            order.push(graph.edges_of(node).start);
        }
        order[start..].sort_by(|&a, &b| {
            flows[a]
                .partial_cmp(&flows[b])
                .unwrap_or(std::cmp::Ordering::Equal)
        });
        next.push(start as u32..order.len() as u32 - 1);
    }
    let (mut left, mut rest, mut profiles) = (flows.to_vec(), total.clone(), Vec::new());
    let mut taken = Vec::new();
    while rest > N::zero() && !is_dust(&rest, total) {
        control.check()?;
        let mut plans = graph.walk(|node| {
            // A node's last edge takes whatever is left.
            taken.extend(
                (!next[node].is_empty()).then_some((node, order[next[node].start as usize])),
            );
            order[next[node].start as usize]
        });
        let shares = taken.iter().map(|it| &left[it.1]);
        let weight = shares.fold(&rest, |a, b| if b < a { b } else { a }).clone();
        for (node, edge) in taken.drain(..) {
            left[edge] += &-weight.clone();
            next[node].start += u32::from(is_dust(&left[edge], &flows[edge]));
        }
        rest += &-weight.clone();
        room.grow(4 * plans.len() as u64 + 96)?;
        plans.shrink_to_fit();
        profiles.push((plans, weight));
    }
    Ok(profiles)
}
