//! The sparse kernel's internal minimizers, run across the infosets that have one number of actions.
//!
//! A visit on the plan's path calls for an update unless its actions are all equally good. Nothing
//! else in a round waits for updates, so they are made together at its end.

use bytemuck::cast_slice_mut;
use icfr_learn::minimizer::Minimizer;

use super::cdf::{self, Cdf};
use crate::icfr::choices::{QUAD, Quad};
use crate::icfr::many_infosets::{Across, SPARE, across, load, store};
use crate::icfr::one_infoset::{observe_internal, recommend_internal};
use crate::icfr::roster::{Group, Site};
use crate::icfr::rows::Rows;
use crate::number::{Scalar, Word};
use crate::vectors::Vectors;

pub(super) struct Updates {
    rows: Rows,
    len: usize,
    quads: Vec<Quad>,
    /// For each, in whole quads: what each action gains over the one sampled.
    gains: Vec<[f32; QUAD]>,
    /// For wide infosets.
    pub scratch: Vec<f32>,
}

/// The tables that internal minimizers read and write.
pub(super) struct Tables<'a> {
    pub words: &'a mut [u64],
    pub cdfs: &'a mut [Cdf],
    pub sites: &'a [Site],
}

/// With more actions than this, the loops over them fill vectors better than a round's updates do.
const MOST_ACROSS: usize = 2 * QUAD;

/// Room for an internal minimizer, its chain, and a row.
const fn scratch_len(actions: usize, planes: usize) -> usize {
    (planes + 1) * actions * actions + 2 * (actions + QUAD)
}

impl Updates {
    /// One for each number of actions among the `groups`, and which of them each group has.
    pub fn for_groups(groups: &[Group]) -> (Vec<Self>, Vec<usize>) {
        let (mut all, mut places) = (Vec::<Self>::new(), Vec::new());
        for group in groups {
            let (rows, quads) = (group.rows, &group.quads);
            let known = all.iter().position(|it| it.rows.actions == rows.actions);
            places.push(known.unwrap_or(all.len()));
            all.extend(known.is_none().then(|| Self {
                rows,
                len: 0,
                quads: vec![Quad(0); SPARE],
                gains: Vec::new(),
                scratch: vec![0.0; scratch_len(rows.actions, rows.planes)],
            }));
            let own = &mut all[places[places.len() - 1]];
            own.quads.resize(own.quads.len() + quads.len(), Quad(0));
            own.gains.resize(own.quads.len() + 2 * SPARE, [0.0; QUAD]);
        }
        (all, places)
    }

    pub fn clear(&mut self) {
        self.len = 0;
    }

    /// The quads of the cdfs that the updates renew.
    pub fn renewed(&self, sites: &[Site]) -> impl Iterator<Item = usize> {
        let firsts = (0..self.len).map(|at| sites[self.quads[at].index()].cdf.index());
        firsts.flat_map(|first| first..first + self.rows.actions.div_ceil(QUAD))
    }

    /// Where the gains of the next update go, given the number of actions.
    #[inline(always)]
    pub fn next_gains(&mut self, n: usize) -> &mut [f32] {
        &mut self.gains[self.len * n.div_ceil(QUAD)..].as_flattened_mut()[..n]
    }

    /// Makes those gains an update for `quad`, if it is `needed`.
    #[inline(always)]
    pub fn note(&mut self, quad: Quad, needed: bool) {
        self.quads[self.len] = quad;
        self.len += usize::from(needed);
    }

    /// Renews the recommendation and the cdfs of each update's minimizer, which first takes in the
    /// gains if it is to `observe` them.
    pub fn learn<M: Minimizer>(&mut self, vectors: Vectors, tables: &mut Tables, observe: bool) {
        if self.len == 0 {
            return;
        }
        // The last update fills the empty lanes, which then compute and store the same as its own.
        let (quad, parts) = (self.quads[self.len - 1], self.rows.actions.div_ceil(QUAD));
        self.quads[self.len..][..SPARE].fill(quad);
        if self.rows.actions <= MOST_ACROSS {
            let gains = &mut self.gains[(self.len - 1) * parts..][..SPARE * parts];
            (parts..gains.len()).for_each(|at| gains[at] = gains[at - parts]);
        }
        let mut wide = std::mem::take(&mut self.scratch);
        across!(vectors, |zero| {
            let none = zero.to_real();
            match self.rows.actions {
                2 => self.run::<M, _>(zero, 2, tables, observe, &mut [none; scratch_len(2, 3)]),
                3 => self.run::<M, _>(zero, 3, tables, observe, &mut [none; scratch_len(3, 3)]),
                4 => self.run::<M, _>(zero, 4, tables, observe, &mut [none; scratch_len(4, 3)]),
                n @ ..=MOST_ACROSS if self.len > 1 => {
                    let scratch = &mut [none; scratch_len(MOST_ACROSS, 3)];
                    self.run::<M, _>(zero, n, tables, observe, scratch);
                }
                n => self.run::<M, _>(Scalar::default(), n, tables, observe, &mut wide),
            }
        });
        self.scratch = wide;
    }

    #[inline(always)]
    fn run<M: Minimizer, W: Across>(
        &self,
        zero: W,
        n: usize,
        tables: &mut Tables,
        observe: bool,
        scratch: &mut [W::Real],
    ) {
        let (table, count) = (cast_slice_mut(tables.words), n * n * M::PLANES);
        let (block, scratch) = scratch.split_at_mut((count + n).next_multiple_of(QUAD));
        let (slots, scratch) = scratch.split_at_mut(n.next_multiple_of(QUAD));
        let quads = self.quads[..self.len + W::LANES - 1].chunks_exact(W::LANES);
        for (quads, gains) in quads.zip(self.gains.chunks_exact(W::LANES * n.div_ceil(QUAD))) {
            let site = |lane: usize| &tables.sites[quads[lane].index()];
            let mut words = [0; SPARE];
            for lane in 0..W::LANES {
                words[lane] = site(lane).block - self.rows.internal() as u32;
            }
            load(zero, table, &words, block);
            let (regrets, mix) = block.split_at_mut(count);
            if observe {
                for (part, slots) in slots.as_chunks_mut().0.iter_mut().enumerate() {
                    *slots = zero.gather(|lane| gains[lane * n.div_ceil(QUAD) + part]);
                }
                observe_internal::<M, _>(n, regrets, mix, slots, scratch);
            }
            recommend_internal::<M, _>(n, regrets, scratch, mix);
            slots[..n].copy_from_slice(&mix[..n]);
            store(zero, table, &words, block);

            cdf::from_mix(n, slots);
            slots[0] = zero.each(|lane| site(lane).salt).reinterpret();
            for (part, &columns) in slots.as_chunks().0.iter().enumerate() {
                zero.scatter(columns, |lane, own| {
                    tables.cdfs[site(lane).cdf.index() + part] = own;
                });
            }
        }
    }
}
