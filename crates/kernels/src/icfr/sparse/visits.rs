//! Finds the infosets that a round of the sparse kernel visits, and the minimizer that acts at each.
//!
//! An infoset that the walk did not *touch*, nor any after it, has utility 0 for every action, so the
//! round skips it. A slot's *turn* says which blocking sequence the plan prescribes for the infosets
//! after it, or that the plan leads there.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::cdf::{self, Cdf};
use crate::icfr::choices::{QUAD, Quad};
use crate::icfr::draw::Key;
use crate::icfr::many_infosets::{Across, FLAGS, POSITIONS, SPARE, across, chunk_mut};
use crate::icfr::roster::{Group, Roster, Site};
use crate::vectors::Vectors;

/// The turn of a slot that the plan leads to. No other turn has the top bit.
const ON_PATH: u32 = u32::MAX;

/// A visit to an infoset that the plan leads to.
#[derive(Clone, Copy, Default)]
pub(super) struct OnPath {
    pub quad: Quad,
    pub action: u32,
}

/// A group's part of the round's lists.
#[derive(Clone, Default)]
pub(super) struct Span {
    listed: Range<usize>,
    pub on_path: Range<usize>,
    /// Blank visits follow it, to fill a vector.
    pub off_path: Range<usize>,
}

/// The visits to infosets that the plan turns away from, a column for each of their fields.
pub(super) struct OffPath {
    pub quads: Vec<u32>,
    /// The word where the sums of the blocking sequence start.
    pub rows: Vec<u32>,
    pub salts: Vec<u32>,
    /// The slot of the sequence that leads there.
    pub parents: Vec<u32>,
}

impl OffPath {
    #[inline(always)]
    pub fn columns(&self, visits: Range<usize>) -> [&[u32]; 4] {
        [&self.quads, &self.rows, &self.salts, &self.parents].map(|it| &it[visits.clone()])
    }
}

pub(super) struct Visits {
    /// By quad: whether it is yet to be listed this round.
    pub touched: Vec<u8>,
    /// A bit for each quad that has been listed since the last flush.
    pub listed_lately: Vec<u32>,
    turns: Vec<[u32; QUAD]>,
    listed: Vec<u32>,
    /// The quads of one group's visits on the path.
    leading: Vec<u32>,
    pub on_path: Vec<OnPath>,
    pub off_path: OffPath,
    /// By group.
    pub spans: Vec<Span>,
}

impl Visits {
    pub fn new(roster: &Roster) -> Self {
        let (quads, groups) = (roster.sites.len(), roster.groups.len());
        let list = || vec![0; quads + FLAGS + SPARE * groups];
        Self {
            touched: vec![0; quads],
            listed_lately: vec![0; quads / FLAGS],
            turns: vec![[ON_PATH; QUAD]; quads],
            listed: list(),
            leading: list(),
            on_path: vec![OnPath::default(); quads],
            off_path: OffPath {
                quads: list(),
                rows: list(),
                salts: list(),
                parents: list(),
            },
            spans: vec![Span::default(); groups],
        }
    }

    /// Whether the infoset at `quad` has been visited since [`Self::listed_lately`] was cleared.
    #[inline(always)]
    pub fn was_visited(&self, quad: Quad, actions: usize) -> bool {
        let mut quads = quad.index()..quad.index() + actions.div_ceil(QUAD);
        quads.any(|at| self.listed_lately[at / FLAGS] >> (at % FLAGS) & 1 == 1)
    }

    /// Lists the flagged infosets and all that come before them, and clears the flags.
    pub fn list_touched(&mut self, vectors: Vectors, roster: &Roster) {
        across!(vectors, |zero| {
            let (touched, listed) = (&mut self.touched[..], &mut self.listed[..]);
            let (sites, mut start) = (&roster.sites[..], 0);
            for (group, span) in roster.groups.iter().zip(&mut self.spans).rev() {
                let own = &mut touched[group.quads.start..group.quads.end.next_multiple_of(FLAGS)];
                let listed = &mut listed[start..];
                let lately = &mut self.listed_lately[group.quads.start / FLAGS..];
                let mut len = list_flagged(zero, group.quads.start as u32, (own, lately), listed);
                if group.rows.actions > QUAD {
                    len = keep_first_quads(group, &mut listed[..len]);
                }
                for &quad in &listed[..len] {
                    touched[sites[quad as usize].parent.quad().index()] = u8::MAX;
                }
                // Each of the blank quads after the list fills a lane, and becomes a blank visit.
                *chunk_mut(listed, len) = [0; SPARE];
                span.listed = start..start + len;
                start += len + SPARE;
            }
        });
    }

    /// Finds the minimizer that acts at each listed infoset, and samples those on the plans' paths.
    pub fn follow_plans(
        &mut self,
        vectors: Vectors,
        roster: &Roster,
        cdfs: &[Cdf],
        words: &[u64],
        key: Key,
    ) {
        across!(vectors, |zero| {
            let (sites, mut end) = (&roster.sites[..], 0);
            let turns = &mut self.turns[..sites.len()];
            for (group, span) in roster.groups.iter().zip(&mut self.spans) {
                let (start, len) = (span.listed.start, span.listed.len());
                if len == 0 {
                    (span.off_path, span.on_path) = (0..0, 0..0);
                    continue;
                }
                let listed = &self.listed[start..start + len + SPARE - 1];
                let lists = (&mut self.off_path, start, &mut self.leading[..]);
                let count = sort_visits(zero, group, (sites, turns), listed, lists);
                (span.off_path, span.on_path) = (start..start + len - count, end..end + count);
                end += count;

                let off_path = &self.off_path;
                for &row in &off_path.rows[span.off_path.clone()] {
                    zero.prefetch(words, row as usize);
                }
                let on_path = &mut self.on_path[span.on_path.clone()];
                let (n, parts) = (group.rows.actions, group.rows.actions.div_ceil(QUAD));
                let internal = group.rows.internal();
                for (visit, &quad) in on_path.iter_mut().zip(&self.leading) {
                    let site = sites[quad as usize];
                    zero.prefetch(words, site.block as usize - internal);
                    zero.prefetch(words, site.block as usize - 1);
                    let action = if n > QUAD {
                        cdf::pick(cdfs, site.cdf, n, key)
                    } else {
                        cdf::pick(cdfs, site.cdf, QUAD, key)
                    };
                    (visit.quad, visit.action) = (Quad(quad), action);
                }
                for part in (0..parts).take_while(|_| !group.last) {
                    for &OnPath { quad, action } in &*on_path {
                        let blockers = roster.blockers[quad.index()];
                        turns[quad.index() + part] = turn_away(part, action, blockers);
                    }
                    let quads = &off_path.quads[span.off_path.clone()];
                    for (&quad, &parent) in quads.iter().zip(&off_path.parents[start..]) {
                        turns[quad as usize + part] = [turns.as_flattened()[parent as usize]; QUAD];
                    }
                }
            }
        });
    }
}

/// Writes `first` plus the position of each set flag, moves the flags to `lately`, and returns their
/// number.
#[inline(always)]
fn list_flagged(
    zero: impl Across,
    mut first: u32,
    (flags, lately): (&mut [u8], &mut [u32]),
    listed: &mut [u32],
) -> usize {
    let mut len = 0_u32;
    for (flags, lately) in flags.as_chunks_mut().0.iter_mut().zip(lately) {
        let bits = zero.pack(*flags);
        if bits != 0 {
            (*flags, *lately) = ([0; FLAGS], *lately | bits);
            let room = chunk_mut::<FLAGS, _>(listed, len as usize);
            for from in [0, 8, 16, 24] {
                let before = (bits & ((1 << from) - 1)).count_ones() as usize;
                let positions = POSITIONS[usize::from((bits >> from) as u8)];
                *chunk_mut(room, before) = zero.offset(first, positions).map(|quad| quad + from);
            }
            len += bits.count_ones();
        }
        first += FLAGS as u32;
    }
    len as usize
}

/// Replaces each quad by the first of its infoset, and drops repeats. Returns how many are left.
fn keep_first_quads(group: &Group, quads: &mut [u32]) -> usize {
    let (stride, mut len) = (group.rows.actions.div_ceil(QUAD) as u32, 0);
    for at in 0..quads.len() {
        let first = quads[at] - (quads[at] - group.quads.start as u32) % stride;
        if len == 0 || quads[len - 1] != first {
            quads[len] = first;
            len += 1;
        }
    }
    len
}

/// Sorts the `listed` infosets by the turn of their parents. Those off the path go to `off_path`
/// from `start` on. The others go to `on_path`, and their number is returned.
#[inline(always)]
fn sort_visits<W: Across>(
    zero: W,
    group: &Group,
    (sites, turns): (&[Site], &mut [[u32; QUAD]]),
    listed: &[u32],
    (off_path, start, on_path): (&mut OffPath, usize, &mut [u32]),
) -> usize {
    let room = start..start + listed.len() + 1;
    let mut columns = [
        &mut off_path.quads[room.clone()],
        &mut off_path.rows[room.clone()],
        &mut off_path.salts[room.clone()],
        &mut off_path.parents[room],
    ];
    // The blank quad is its own parent, and its row is the first.
    turns[0] = [0; QUAD];
    let turns = turns.as_flattened();
    let stride = zero.constant(group.rows.external() as u32);
    let (mut off, mut on, len) = (0_u32, 0_u32, listed.len() + 1 - SPARE);
    for quads in listed[..len + W::LANES - 1].chunks_exact(W::LANES) {
        let site = |lane: usize| &sites[quads[lane] as usize];
        let [parents, blocks, salts, _] = zero.gather(|lane| bytemuck::cast(*site(lane)));
        let turns = zero.each(|lane| turns[site(lane).parent.index()]);
        let (quads, leads) = (zero.each(|lane| quads[lane]), turns.signs());
        let rows = zero.bits_of(blocks) + turns * stride;
        let fields = [quads, rows, zero.bits_of(salts), zero.bits_of(parents)];
        for field in 0..fields.len() {
            fields[field].append(!leads, columns[field], off as usize);
        }
        quads.append(leads, on_path, on as usize);
        off += W::LANES as u32 - leads.count_ones();
        on += leads.count_ones();
    }
    for column in &mut columns {
        *chunk_mut(column, len - on as usize) = [0; SPARE];
    }
    on as usize
}

/// The turns of one `part` of an infoset's quads where the plan takes `action`, which blocks what
/// follows the others.
#[inline(always)]
fn turn_away(part: usize, action: u32, blockers: u32) -> [u32; QUAD] {
    std::array::from_fn(|place| {
        let other = (part * QUAD + place) as u32;
        // Σᶜ skips the action that leads on, so later actions move down a place.
        let blocker = blockers + action - u32::from(action > other);
        select_unpredictable(action == other, ON_PATH, blocker)
    })
}
