//! One player's utilities against the others' behavioural strategies, as sums of products of reach.
//!
//! ```text
//!   [ u u u u ]  =  Σ over its tiles  Σ over the tile's terms   left[l] · right[r] · [ amounts ]
//!   own bundle
//! ```
//!
//! A *term* is what one branch of the view pays to one bundle. Its probability is the product of the
//! others' reach, taken as two *factors*. With up to three players each is a reach. With more, the left
//! one is a product, computed once a round. A *tile* is the terms whose factors lie in the same two
//! bundles: in poker, one public history. A tile that nobody reaches is skipped, and tiles that pay alike
//! share their list of terms, so those stay in the cache.

use std::collections::HashMap;
use std::hash::Hash;

use foldhash::fast::RandomState;
use icfr_learn::real::Real;
use icfr_learn::rounded::Rounded;
use pulp::Simd;
use rayon::prelude::*;

use super::bundles::{Bundle, Bundles, Place, WIDTH};
use super::lanes::UNREACHED;
use crate::vectors::vectorize;
use crate::view::View;

/// Fewer tiles than this are over before another thread could take part of them.
const SHARED_TILES: usize = 20_000;
/// Bundles that a thread takes at once.
const SHARE: usize = 256;
/// The first player's empty sequence.
const ONE: Place = Place(0);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Term {
    /// Its lanes in the tile's two bundles.
    lanes: [u8; 2],
    amounts: u32,
}

struct Tile {
    /// The bundles of its factors.
    factors: [u32; 2],
    /// Where its terms start and end.
    terms: [u32; 2],
}

pub(super) struct Payoffs {
    /// By own bundle: where its tiles start. The last only marks the end.
    starts: Vec<u32>,
    tiles: Vec<Tile>,
    terms: Vec<Term>,
    amounts: Vec<Bundle>,
    products: Vec<[Place; 2]>,
    /// All players' reach and then the products, if there are any.
    factors: Vec<Bundle>,
    sums: Vec<Rounded<Bundle>>,
}

/// Distinct items, numbered as they come.
struct Interned<T>(Vec<T>, HashMap<T, u32, RandomState>);

impl<T: Copy + Eq + Hash> Interned<T> {
    fn new() -> Self {
        Self(Vec::new(), HashMap::default())
    }

    fn index(&mut self, item: T) -> u32 {
        *self.1.entry(item).or_insert_with(|| {
            self.0.push(item);
            self.0.len() as u32 - 1
        })
    }
}

/// Visits each branch with the reach of the last move of each other player who has made one.
fn for_each_branch(
    view: &View,
    action: impl Fn(u32, usize) -> (usize, Place),
    mut visit: impl FnMut(usize, &[(usize, Place)]),
) {
    // Each is a branch, with where the last moves above it lie in `moves`, and the move that opens it.
    let (mut waiting, mut moves) = (vec![(0, 0..0, None)], Vec::<(usize, Place)>::new());
    while let Some((branch, above, opened)) = waiting.pop() {
        let start = above.end;
        moves.truncate(start);
        moves.extend_from_within(above);
        if let Some((mover, reach)) = opened {
            match moves[start..].binary_search_by_key(&mover, |it| it.0) {
                Ok(at) => moves[start + at].1 = reach,
                Err(at) => moves.insert(start + at, (mover, reach)),
            }
        }
        visit(branch, &moves[start..]);
        let forks = view.branches[branch].forks as usize..=view.branches[branch + 1].forks as usize;
        for pair in view.forks[forks].windows(2).rev() {
            let branches = pair[0].branches as usize..pair[1].branches as usize;
            let opened = |(at, branch)| {
                (
                    branch,
                    start..moves.len(),
                    Some(action(pair[0].strategy, at)),
                )
            };
            waiting.extend(branches.enumerate().rev().map(opened));
        }
    }
}

impl Payoffs {
    /// All players' reach takes this many `bundles`. `action` gives the mover of an action and its
    /// place there, from its fork's `strategy` and its number.
    pub fn new(
        view: &View,
        own: &Bundles,
        bundles: usize,
        action: impl Fn(u32, usize) -> (usize, Place),
    ) -> Self {
        let (mut amounts, mut products) = (Interned::new(), Interned::new());
        let (mut by_bundle, mut paid) = (vec![Vec::new(); own.slots.len()], Vec::new());
        for_each_branch(view, action, |branch, moves| {
            paid.clear();
            paid.extend(
                view.payoffs(branch)
                    .map(|it| (own.places[it.slot as usize], it.units)),
            );
            if paid.is_empty() {
                return;
            }
            paid.sort_unstable_by_key(|(place, _)| place.0);
            let mut reach = moves.iter().map(|it| it.1);
            let right = reach.next_back().unwrap_or(ONE);
            let product =
                |left, next| Place((bundles * WIDTH) as u32 + products.index([left, next]));
            let left = reach.reduce(product).unwrap_or(ONE);
            for together in paid.chunk_by(|a, b| a.0.bundle() == b.0.bundle()) {
                // A sequence that is paid twice, a gain and a loss, makes a second term.
                let mut terms = [[0; WIDTH]; 2];
                for (place, units) in together {
                    let lane = usize::from(place.lane());
                    terms[usize::from(terms[0][lane] != 0)][lane] = units.to_bits();
                }
                for lanes in terms.into_iter().filter(|&lanes| lanes != [0; WIDTH]) {
                    by_bundle[together[0].0.bundle() as usize]
                        .push(([left, right], amounts.index(lanes)));
                }
            }
        });

        let (mut starts, mut tiles, mut terms) = (vec![0], Vec::new(), Vec::new());
        let mut known = HashMap::<Box<[Term]>, [u32; 2], RandomState>::default();
        for mut all in by_bundle {
            let tile = |(factors, _): &([Place; 2], u32)| factors.map(Place::bundle);
            all.sort_by_key(|term| (tile(term), term.0.map(Place::lane)));
            for together in all.chunk_by(|a, b| tile(a) == tile(b)) {
                let start = terms.len();
                terms.extend(together.iter().map(|&(factors, amounts)| Term {
                    lanes: factors.map(Place::lane),
                    amounts,
                }));
                let mut range = [start as u32, terms.len() as u32];
                if let Some(&earlier) = known.get(&terms[start..]) {
                    range = earlier;
                    terms.truncate(start);
                } else {
                    known.insert(terms[start..].into(), range);
                }
                tiles.push(Tile {
                    factors: tile(&together[0]),
                    terms: range,
                });
            }
            starts.push(tiles.len() as u32);
        }
        let factors = if products.0.is_empty() {
            0
        } else {
            bundles + products.0.len().div_ceil(WIDTH)
        };
        Self {
            starts,
            tiles,
            terms,
            amounts: amounts
                .0
                .into_iter()
                .map(|it| Bundle(it.map(f64::from_bits)))
                .collect(),
            products: products.0,
            factors: vec![Bundle::default(); factors],
            sums: vec![Rounded::default(); own.slots.len()],
        }
    }

    /// u[I, a] by bundle, given all players' `reach`.
    pub fn utilities(&mut self, simd: impl Simd, reach: &[Bundle]) -> &[Rounded<Bundle>] {
        let mut factors = reach;
        if !self.products.is_empty() {
            self.factors[..reach.len()].copy_from_slice(reach);
            for (at, places) in (reach.len() * WIDTH..).zip(&self.products) {
                let [left, right] =
                    places.map(|it| self.factors[it.bundle() as usize].0[usize::from(it.lane())]);
                self.factors[at / WIDTH].0[at % WIDTH] = (left * right).drop_below(UNREACHED);
            }
            factors = &self.factors;
        }
        let (tiles, terms, amounts) = (&self.tiles[..], &self.terms[..], &self.amounts[..]);
        let add_up = |starts: &[u32], sums: &mut [Rounded<Bundle>]| {
            vectorize(
                simd,
                #[inline(always)]
                move || {
                    for (bounds, total) in starts.windows(2).zip(sums) {
                        let (mut sum, mut size) = ([0.0; WIDTH], [0.0; WIDTH]);
                        for tile in &tiles[bounds[0] as usize..bounds[1] as usize] {
                            let (left, right) = (
                                &factors[tile.factors[0] as usize].0,
                                &factors[tile.factors[1] as usize].0,
                            );
                            if is_zero(left) | is_zero(right) {
                                continue;
                            }
                            for term in &terms[tile.terms[0] as usize..tile.terms[1] as usize] {
                                let [l, r] = term.lanes.map(|lane| usize::from(lane) % WIDTH);
                                let (probability, amounts) =
                                    (left[l] * right[r], amounts[term.amounts as usize].0);
                                for lane in 0..WIDTH {
                                    let paid = probability * amounts[lane];
                                    sum[lane] += paid;
                                    size[lane] += paid.abs();
                                }
                            }
                        }
                        total.value.0 = sum;
                        for lane in 0..WIDTH {
                            total.error.0[lane] = Rounded::sum(sum[lane], size[lane]).error;
                        }
                    }
                },
            );
        };
        if tiles.len() >= SHARED_TILES && rayon::current_num_threads() > 1 {
            let shares = self.sums.par_chunks_mut(SHARE).enumerate();
            shares.for_each(|(at, sums)| add_up(&self.starts[at * SHARE..], sums));
        } else {
            add_up(&self.starts, &mut self.sums);
        }
        &self.sums
    }
}

#[inline(always)]
fn is_zero(lanes: &[f64; WIDTH]) -> bool {
    lanes.iter().fold(0, |any, lane| any | lane.to_bits()) == 0
}
