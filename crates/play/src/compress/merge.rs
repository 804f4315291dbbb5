//! Merges neighbouring profiles into one, by averaging each player's reach vectors.
//!
//! That keeps each player's own distribution over plans, and loses only the correlation among the
//! merged profiles, which is small where they are alike.

use icfr_game::{Game, Profile};

use super::{Outcome, POOL_BYTES, Pool, Stream, Visit};
use crate::Equilibrium;

const MOST_GROUPS: usize = 256;

/// Profiles that have been merged.
#[derive(Clone)]
struct Group {
    weight: f64,
    /// The mean of each player's reach vectors.
    reach: Vec<Vec<f64>>,
}

impl Group {
    fn new(game: &Game, profile: &Profile, weight: f64) -> Self {
        let mut reach = vec![Vec::new(); game.players()];
        for (player, reach) in reach.iter_mut().enumerate() {
            profile.write_reach(game, player, reach);
        }
        Self { weight, reach }
    }

    fn absorb(&mut self, other: &Self) {
        self.weight += other.weight;
        let share = other.weight / self.weight;
        for (own, more) in self.reach.iter_mut().zip(&other.reach) {
            (own.iter_mut().zip(more)).for_each(|(own, more)| *own += share * (more - *own));
        }
    }

    /// The weighted variance that merging adds (Ward, 1963), which bounds the covariance that is lost.
    fn cost(&self, other: &Self) -> f64 {
        let squares = |(a, b): (&Vec<f64>, &Vec<f64>)| -> f64 {
            a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum()
        };
        let distance: f64 = self.reach.iter().zip(&other.reach).map(squares).sum();
        distance * self.weight * (other.weight / (self.weight + other.weight))
    }

    fn profile(&self, game: &Game) -> Profile {
        let mut profile = Profile::uniform(game);
        for (player, reach) in self.reach.iter().enumerate() {
            let table = game.player(player);
            for infoset in table.infosets() {
                let own = &reach[table.sequences_at(infoset).indices()];
                let sum: f64 = own.iter().sum();
                if sum > 0.0 {
                    let mix = profile.at_mut(game, player, infoset);
                    mix.iter_mut().zip(own).for_each(|(p, own)| *p = own / sum);
                }
            }
        }
        profile
    }
}

/// Groups in the order of the play, each with the cost of merging it with the one before.
#[derive(Clone, Default)]
struct Row(Vec<(Group, f64)>);

impl Row {
    fn push(&mut self, group: Group) {
        let cost = self.0.last().map_or(0.0, |last| last.0.cost(&group));
        self.0.push((group, cost));
    }

    /// Merges the cheapest pair, and gives the place that its second group had.
    fn merge_cheapest(&mut self) -> usize {
        let row = &mut self.0;
        let at = (1..row.len()).min_by(|&a, &b| row[a].1.total_cmp(&row[b].1));
        let at = at.expect("there are two groups");
        let (second, _) = row.remove(at);
        row[at - 1].0.absorb(&second);
        for next in (at - 1).max(1)..row.len().min(at + 1) {
            row[next].1 = row[next - 1].0.cost(&row[next].0);
        }
        at
    }
}

/// A play cut into groups where its profiles change most.
pub(super) struct Neighbours<'a> {
    game: &'a Game,
    row: Row,
    room: usize,
    /// The places in the row at which a group starts, those that merging would remove last first.
    cuts: Vec<usize>,
}

impl<'a> Neighbours<'a> {
    pub fn new(game: &'a Game) -> Self {
        let tables = (0..game.players()).map(|player| game.player(player));
        let bytes: usize = tables.map(|table| 8 * table.sequences().len()).sum();
        Self {
            game,
            row: Row::default(),
            room: (POOL_BYTES / bytes).clamp(2, MOST_GROUPS),
            cuts: Vec::new(),
        }
    }
}

impl Pool for Neighbours<'_> {
    fn add(&mut self, profile: &Profile, weight: f64) {
        self.row.push(Group::new(self.game, profile, weight));
        if self.row.0.len() > self.room {
            self.row.merge_cheapest();
        }
    }

    fn close(&mut self) -> usize {
        let mut row = self.row.clone();
        let mut starts: Vec<_> = (0..row.0.len()).collect();
        while starts.len() > 1 {
            self.cuts.push(starts.remove(row.merge_cheapest()));
        }
        self.cuts.reverse();
        self.row.0.len()
    }

    fn candidate(&self, profiles: usize) -> Equilibrium {
        let (groups, mut play) = (&self.row.0, Equilibrium::new());
        let mut cuts = [&[0, groups.len()], &self.cuts[..profiles - 1]].concat();
        cuts.sort_unstable();
        let total: f64 = groups.iter().map(|(group, _)| group.weight).sum();
        for part in cuts.windows(2).map(|ends| &groups[ends[0]..ends[1]]) {
            let mut merged = part[0].0.clone();
            part[1..].iter().for_each(|(next, _)| merged.absorb(next));
            if merged.weight / total > 0.0 {
                play.push(self.game, &merged.profile(self.game), merged.weight / total);
            }
        }
        play
    }
}

/// Visits `play` with each run of `length` profiles merged, or if `pure`, stood for by its first.
pub(super) fn runs(game: &Game, play: Stream, length: u64, pure: bool, visit: Visit) -> Outcome {
    if length == 1 {
        return play(visit);
    }
    let (mut open, mut seen) = (None::<Group>, 0_u64);
    let mut close =
        |group: Option<Group>| group.map_or(Ok(()), |it| visit(&it.profile(game), it.weight));
    play(&mut |profile, weight| {
        // So that a run's weight is one that a play file can hold.
        let weight = weight / length as f64;
        match &mut open {
            Some(group) if pure => group.weight += weight,
            Some(group) => group.absorb(&Group::new(game, profile, weight)),
            None => open = (weight > 0.0).then(|| Group::new(game, profile, weight)),
        }
        seen += 1;
        close(open.take_if(|_| seen.is_multiple_of(length)))
    })?;
    close(open)
}
