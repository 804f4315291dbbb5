//! The steps on vectors of infosets that the behavioural kernels share.

use bytemuck::cast_slice;
use icfr_learn::chain::NEGLIGIBLE;
use icfr_learn::minimizer::MinimizerKind;
use icfr_learn::real::{Real, sum};
use icfr_learn::rounded::Rounded;
use icfr_learn::stationary::stationary;
use pulp::Simd;

use super::blocks::{Slot, Table};
use crate::number::{Doubles, scratch_len};

/// A smaller reach counts as 0, so that no product of two is subnormal, which would be slow.
pub(super) const UNREACHED: f64 = 1e-100;

/// The three kinds of regret matching as one, so that a kernel is compiled once for all of them.
#[derive(Clone, Copy)]
pub(crate) struct Matching {
    /// A regret never falls below this.
    pub floor: f64,
    /// The weight of the last regrets as a prediction of the next: 0 or 1.
    pub prediction: f64,
}

impl Matching {
    pub fn of(kind: MinimizerKind) -> Option<Self> {
        let (floor, prediction) = match kind {
            MinimizerKind::Rm => (f64::NEG_INFINITY, 0.0),
            MinimizerKind::RmPlus => (0.0, 0.0),
            MinimizerKind::PredictiveRmPlus => (0.0, 1.0),
            MinimizerKind::OptimisticHedge => return None,
        };
        Some(Self { floor, prediction })
    }

    /// How many numbers the plain minimizer keeps for each action.
    pub fn planes(self) -> usize {
        1 + self.prediction as usize
    }

    /// Adds `gain` to `regret`, and returns the action's new weight.
    #[inline(always)]
    pub fn observe<R: Real>(self, regret: &mut R, gain: Rounded<R>) -> R {
        let floor = regret.constant(self.floor);
        *regret = gain.plus(*regret).or_zero().max(floor);
        let value = *regret + regret.constant(self.prediction) * gain.value;
        Rounded { value, ..gain }.positive_part()
    }

    /// The same for a stored `regret`. Stores in `last` what gives [`Self::weight`] that weight.
    #[inline(always)]
    pub fn store<S: Simd>(
        self,
        regret: &mut S::f64s,
        last: &mut S::f64s,
        gain: Rounded<Doubles<S>>,
    ) {
        let mut sum = Doubles::from_raw(gain.value.simd(), *regret);
        self.observe(&mut sum, gain);
        (*regret, *last) = (sum.raw(), gain.against(sum).raw());
    }

    /// The weight of an action with this regret and `last` gain.
    #[inline(always)]
    pub fn weight<R: Real>(self, regret: R, last: R) -> R {
        (regret + last.constant(self.prediction) * last).positive_part()
    }
}

/// The minimizers of `cfr` and `trigger`, whose regrets and last gains lie in two tables of one layout.
pub(super) struct Minimizers {
    pub matching: Matching,
    pub planes: [Table; 2],
    /// In the plain twin's order.
    rows: Vec<Strided>,
}

/// Where the numbers of one minimizer lie.
pub(super) struct Strided {
    first: u32,
    stride: u32,
    len: u32,
}

impl Strided {
    pub fn new(first: usize, stride: usize, len: usize) -> Self {
        let [first, stride, len] = [first, stride, len].map(|it| it as u32);
        Self { first, stride, len }
    }
}

impl Minimizers {
    pub fn new(matching: Matching, cells: usize, rows: impl Iterator<Item = Strided>) -> Self {
        Self {
            matching,
            planes: [(); 2].map(|()| Table::zeros(cells)),
            rows: rows.collect(),
        }
    }

    pub fn restore(&mut self, saved: &[f64]) {
        let places = places(&self.rows, self.matching.planes()).zip(saved);
        places.for_each(|((plane, at), &saved)| self.planes[plane][at] = saved);
    }

    pub fn save(&self) -> Vec<f64> {
        let places = places(&self.rows, self.matching.planes());
        places.map(|(plane, at)| self.planes[plane][at]).collect()
    }
}

/// The plane and place of each of the plain twin's numbers, in its order.
fn places(rows: &[Strided], planes: usize) -> impl Iterator<Item = (usize, usize)> {
    rows.iter().flat_map(move |row| {
        let places = (0..row.len).map(|at| (row.first + at * row.stride) as usize);
        (0..planes).flat_map(move |plane| places.clone().map(move |at| (plane, at)))
    })
}

/// The number of each lane's slot.
#[inline(always)]
pub(super) fn gather<S: Simd>(simd: S, from: &[f64], slots: &[Slot]) -> Doubles<S> {
    let (mut vector, slots) = (Doubles::splat(simd, 0.0), &slots[..S::F64_LANES]);
    for lane in 0..S::F64_LANES {
        vector.lanes_mut()[lane] = from[slots[lane].index()];
    }
    vector
}

/// Adds each lane to the number of its slot, the first lane first.
#[inline(always)]
pub(super) fn scatter<S: Simd>(vector: Doubles<S>, to: &mut [f64], slots: &[Slot]) {
    let slots = &slots[..S::F64_LANES];
    for lane in 0..S::F64_LANES {
        to[slots[lane].index()] += vector.lanes()[lane];
    }
}

/// `Σ left·right`.
#[inline(always)]
pub(super) fn dot<S: Simd>(simd: S, left: &[S::f64s], right: &[S::f64s]) -> Doubles<S> {
    let mut total = simd.mul_f64s(left[0], right[0]);
    for at in 1..left.len() {
        total = simd.add_f64s(total, simd.mul_f64s(left[at], right[at]));
    }
    Doubles::from_raw(simd, total)
}

/// Values and their errors, which lie in two tables of one layout.
#[derive(Clone, Copy)]
pub(super) struct Values<'a, S: Simd> {
    simd: S,
    computed: &'a [S::f64s],
    errors: &'a [S::f64s],
}

impl<'a, S: Simd> Values<'a, S> {
    /// The `n` vectors from the one at `first` on.
    #[inline(always)]
    pub fn new(simd: S, tables: &'a Rounded<Table>, first: usize, n: usize) -> Self {
        Self {
            simd,
            computed: &cast_slice(&tables.value)[first..][..n],
            errors: &cast_slice(&tables.error)[first..][..n],
        }
    }

    #[inline(always)]
    pub fn at(self, action: usize) -> Rounded<Doubles<S>> {
        Rounded {
            value: Doubles::from_raw(self.simd, self.computed[action]),
            error: Doubles::from_raw(self.simd, self.errors[action]),
        }
    }

    /// Their expectation under `mix`.
    #[inline(always)]
    pub fn mean(self, mix: &[S::f64s]) -> Rounded<Doubles<S>> {
        Rounded {
            value: dot(self.simd, self.computed, mix),
            error: dot(self.simd, self.errors, mix),
        }
    }
}

/// A table of values and one of their errors, all 0.
pub(super) fn zero_values(len: usize) -> Rounded<Table> {
    Rounded {
        value: Table::zeros(len),
        error: Table::zeros(len),
    }
}

/// One value, with its error.
#[inline(always)]
pub(super) fn value_at(tables: &Rounded<Table>, at: usize) -> Rounded {
    Rounded {
        value: tables.value[at],
        error: tables.error[at],
    }
}

/// `Chain::balance` in each lane, for `rates` whose diagonal is 0.
#[inline(always)]
pub(super) fn balance<R: Real>(rates: &mut [R], mix: &mut [R]) {
    let scale = mix[0].constant(1.0) / sum(rates).max(mix[0].constant(1e-300));
    for rate in &mut *rates {
        *rate = *rate * scale;
    }
    stationary(mix.len(), rates, mix);
    for probability in mix {
        *probability = probability.drop_below(NEGLIGIBLE);
    }
}

/// Room for the work at a block that does not fit in registers.
pub(super) fn scratch<S: Simd>(simd: S, actions: usize) -> Vec<Doubles<S>> {
    let len = if actions > 4 { scratch_len(actions) } else { 0 };
    vec![Doubles::splat(simd, 0.0); len]
}
