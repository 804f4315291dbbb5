//! Cuts a sequence of profiles into groups, where they change most.

use crate::Group;

/// Groups of consecutive profiles. Past its room, it merges the two neighbours that are most alike.
#[derive(Clone)]
pub struct Neighbours {
    groups: Vec<Group>,
    /// For each group, the cost of merging it with the one before.
    costs: Vec<f64>,
    room: usize,
}

impl Neighbours {
    /// No profiles yet, and `room` for at least one group.
    pub fn new(room: usize) -> Self {
        Self {
            groups: Vec::new(),
            costs: Vec::new(),
            room: room.max(1),
        }
    }

    /// Adds `group` at the end.
    pub fn push(&mut self, group: Group) {
        (self.costs).push(self.groups.last().map_or(0.0, |last| last.cost(&group)));
        self.groups.push(group);
        if self.groups.len() > self.room {
            self.merge_cheapest();
        }
    }

    /// Merges the cheapest pair, and gives the place that its second group had.
    fn merge_cheapest(&mut self) -> usize {
        let Self { groups, costs, .. } = self;
        let at = (1..groups.len()).min_by(|&a, &b| costs[a].total_cmp(&costs[b]));
        let at = at.expect("there are two groups");
        let (second, _) = (groups.remove(at), costs.remove(at));
        groups[at - 1].absorb(&second);
        for next in (at - 1).max(1)..groups.len().min(at + 1) {
            costs[next] = groups[next - 1].cost(&groups[next]);
        }
        at
    }

    /// The place of each group, in the reverse of the order in which further merging would join it to
    /// the one before. So the first k are where the best k parts start. It works on a copy.
    pub fn starts(&self) -> Vec<usize> {
        let (mut copy, mut left) = (self.clone(), (0..self.groups.len()).collect::<Vec<_>>());
        let joined = (1..left.len()).map(|_| left.remove(copy.merge_cheapest()));
        let mut starts: Vec<_> = joined.collect();
        starts.extend(left);
        starts.reverse();
        starts
    }

    /// The parts that begin at `starts`, each merged into one group, with weights that sum to 1.
    pub fn parts(&self, starts: &[usize]) -> impl Iterator<Item = Group> + use<'_> {
        let mut ends = [starts, &[self.groups.len()]].concat();
        ends.sort_unstable();
        let total: f64 = self.groups.iter().map(|group| group.weight).sum();
        (1..ends.len()).map(move |at| {
            let part = &self.groups[ends[at - 1]..ends[at]];
            let mut merged = part[0].clone();
            part[1..].iter().for_each(|next| merged.absorb(next));
            merged.weight /= total;
            merged
        })
    }
}
