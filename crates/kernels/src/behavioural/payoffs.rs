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

use bytemuck::{Pod, Zeroable};
use icfr_control::{Control, Halt};
use icfr_game::compact::Interner;
use icfr_learn::real::Real;
use icfr_learn::rounded::Rounded;
use pulp::Simd;

use super::bundles::{Bundle, Bundles, Place, WIDTH};
use super::steps::UNREACHED;
use crate::threads::share;
use crate::vectors::vectorize;
use crate::view::View;

/// Fewer tiles than this are over before another thread could take part of them.
const SHARED_TILES: usize = 20_000;
/// Bundles that a thread takes at once.
const SHARE: usize = 256;
/// The first player's empty sequence.
const ONE: Place = Place(0);

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Term {
    /// Its lanes in the tile's two bundles.
    lanes: [u16; 2],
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
    terms: Interner<Term>,
    amounts: Interner<Bundle>,
    products: Vec<[Place; 2]>,
    /// All players' reach and then the products, if there are any.
    factors: Vec<Bundle>,
    sums: Vec<Rounded<Bundle>>,
}

impl Payoffs {
    /// All players' reach takes this many `bundles`. `action` gives the mover of an action and its
    /// place there, from its fork's `strategy` and its number.
    pub fn new(
        view: &View,
        own: &Bundles,
        bundles: usize,
        action: impl Fn(u32, usize) -> (usize, Place),
        control: &Control,
    ) -> Result<Self, Halt> {
        let (mut amounts, mut products) = (Interner::default(), Interner::default());
        let (mut by_bundle, mut paid) = (vec![Vec::new(); own.slots.len()], Vec::new());
        let describe = |fork: usize, at| action(view.tree.forks[fork].strategy, at);
        let add_terms = |branch, moves: &[(usize, Place)]| {
            let payoffs = view.payoffs(branch);
            paid.clear();
            paid.extend(payoffs.map(|it| (own.places[it.slot as usize], it.units)));
            if paid.is_empty() {
                return;
            }
            paid.sort_unstable_by_key(|(place, _)| place.0);
            let mut reach = moves.iter().map(|it| it.1);
            let right = reach.next_back().unwrap_or(ONE);
            let product = |a, b| Place((bundles * WIDTH) as u32 + products.intern(&[a, b]));
            let left = reach.reduce(product).unwrap_or(ONE);
            for together in paid.chunk_by(|a, b| a.0.bundle() == b.0.bundle()) {
                // A sequence that is paid twice, a gain and a loss, makes a second term.
                let mut terms = [Bundle::default(); 2];
                for &(place, units) in together {
                    terms[usize::from(terms[0].0[place.lane()] != 0.0)].0[place.lane()] = units;
                }
                let own = &mut by_bundle[together[0].0.bundle()];
                let paying = terms.into_iter().filter(|it| !is_zero(&it.0));
                own.extend(paying.map(|it| ([left, right], amounts.intern(&[it]))));
            }
        };
        view.tree.for_each_branch(control, describe, add_terms)?;

        let (mut starts, mut tiles, mut terms) = (vec![0], Vec::new(), Interner::default());
        let (mut list, mut pace) = (Vec::new(), control.pace(1 << 16));
        for mut all in by_bundle {
            pace.step(all.len())?;
            let tile = |(factors, _): &([Place; 2], u32)| factors.map(|it| it.bundle() as u32);
            all.sort_by_key(|term| (tile(term), term.0.map(Place::lane)));
            for together in all.chunk_by(|a, b| tile(a) == tile(b)) {
                list.clear();
                list.extend(together.iter().map(|&(factors, amounts)| Term {
                    lanes: factors.map(|it| it.lane() as u16),
                    amounts,
                }));
                let (factors, id) = (tile(&together[0]), terms.intern(&list));
                let terms = [terms.range(id).start, terms.range(id).end].map(|it| it as u32);
                tiles.push(Tile { factors, terms });
            }
            starts.push(tiles.len() as u32);
        }
        terms.seal();
        amounts.seal();
        let factors = match products.lists() {
            0 => 0,
            products => bundles + products.div_ceil(WIDTH),
        };
        Ok(Self {
            starts,
            tiles,
            terms,
            amounts,
            products: products.items().as_chunks().0.to_vec(),
            factors: vec![Bundle::default(); factors],
            sums: vec![Rounded::default(); own.slots.len()],
        })
    }

    /// u[I, a] by bundle, given all players' `reach`.
    pub fn utilities(
        &mut self,
        simd: impl Simd,
        reach: &[Bundle],
        control: &Control,
    ) -> &[Rounded<Bundle>] {
        let mut factors = reach;
        if !self.products.is_empty() {
            self.factors[..reach.len()].copy_from_slice(reach);
            for (at, places) in (reach.len() * WIDTH..).zip(&self.products) {
                let [left, right] = places.map(|it| self.factors[it.bundle()].0[it.lane()]);
                self.factors[at / WIDTH].0[at % WIDTH] = (left * right).drop_below(UNREACHED);
            }
            factors = &self.factors;
        }
        let (tiles, terms, amounts) = (&self.tiles[..], self.terms.items(), self.amounts.items());
        let add_up = |(at, sums): (usize, &mut [Rounded<Bundle>])| {
            let starts = &self.starts[at * SHARE..];
            vectorize(
                simd,
                #[inline(always)]
                move || {
                    for (bounds, total) in starts.windows(2).zip(sums) {
                        let (mut sum, mut size) = ([0.0; WIDTH], [0.0; WIDTH]);
                        for tile in &tiles[bounds[0] as usize..bounds[1] as usize] {
                            let left = &factors[tile.factors[0] as usize].0;
                            let right = &factors[tile.factors[1] as usize].0;
                            if is_zero(left) | is_zero(right) {
                                continue;
                            }
                            for term in &terms[tile.terms[0] as usize..tile.terms[1] as usize] {
                                let [l, r] = term.lanes.map(|lane| usize::from(lane) % WIDTH);
                                let probability = left[l] * right[r];
                                let amounts = amounts[term.amounts as usize].0;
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
        let chunks = self.sums.chunks_mut(SHARE).enumerate();
        share(control, tiles.len() >= SHARED_TILES, chunks, add_up);
        &self.sums
    }
}

#[inline(always)]
fn is_zero(lanes: &[f64; WIDTH]) -> bool {
    lanes.iter().fold(0, |any, lane| any | lane.to_bits()) == 0
}
