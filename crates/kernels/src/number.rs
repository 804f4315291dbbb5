//! Arithmetic on one number or on a vector of them, with the same result in every lane.
//!
//! [`icfr_learn::real`] says why every vector width gives the same bytes.

use std::num::Wrapping;
use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Not, Sub};

use icfr_learn::real::Real;
use pulp::Simd;

/// A wrapping 32-bit integer in each lane.
pub(crate) trait Word:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + BitXor<Output = Self>
{
    type Real: Real;

    fn constant(self, value: u32) -> Self;
    fn shift_right(self, bits: u32) -> Self;
    /// Reads each lane as signed, and rounds it to the nearest.
    fn to_real(self) -> Self::Real;
    fn select(mask: <Self::Real as Real>::Mask, yes: Self, no: Self) -> Self;
}

/// A word with one lane.
pub(crate) type Scalar = Wrapping<u32>;

impl Word for Scalar {
    type Real = f32;

    #[inline(always)]
    fn constant(self, value: u32) -> Self {
        Self(value)
    }
    #[inline(always)]
    fn shift_right(self, bits: u32) -> Self {
        Self(self.0 >> bits)
    }
    #[inline(always)]
    fn to_real(self) -> f32 {
        self.0 as i32 as f32
    }
    #[inline(always)]
    fn select(mask: bool, yes: Self, no: Self) -> Self {
        std::hint::select_unpredictable(mask, yes, no)
    }
}

macro_rules! operators {
    ($name:ident: $($trait:ident $method:ident $simd:ident),*) => {$(
        impl<S: Simd> $trait for $name<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0, self.0.$simd(self.1, other.1))
            }
        }
    )*};
}

macro_rules! vector {
    ($(#[$doc:meta])* $name:ident, $raw:ident, $lane:ty, $splat:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub(crate) struct $name<S: Simd>(S, S::$raw);

        #[allow(dead_code, reason = "not every kind of vector needs each of these")]
        impl<S: Simd> $name<S> {
            #[inline(always)]
            pub fn simd(self) -> S {
                self.0
            }
            #[inline(always)]
            pub fn splat(simd: S, value: $lane) -> Self {
                Self(simd, simd.$splat(value))
            }
            #[inline(always)]
            pub fn from_raw(simd: S, raw: S::$raw) -> Self {
                Self(simd, raw)
            }
            #[inline(always)]
            pub fn raw(self) -> S::$raw {
                self.1
            }
            #[inline(always)]
            pub fn lanes(&self) -> &[$lane] {
                bytemuck::cast_slice(std::slice::from_ref(&self.1))
            }
            #[inline(always)]
            pub fn lanes_mut(&mut self) -> &mut [$lane] {
                bytemuck::cast_slice_mut(std::slice::from_mut(&mut self.1))
            }
        }
    };
}

macro_rules! real_vector {
    ($name:ident, $mask:ident, $lane:ty: $max:ident $abs:ident $sqrt:ident $greater:ident $select:ident) => {
        impl<S: Simd> Real for $name<S> {
            type Mask = $mask<S>;
            const TRACE: f64 = <$lane as Real>::TRACE;

            #[inline(always)]
            fn constant(self, value: f64) -> Self {
                Self::splat(self.0, value as _)
            }
            #[inline(always)]
            fn max(self, other: Self) -> Self {
                Self(self.0, self.0.$max(self.1, other.1))
            }
            #[inline(always)]
            fn abs(self) -> Self {
                Self(self.0, self.0.$abs(self.1))
            }
            #[inline(always)]
            fn sqrt(self) -> Self {
                Self(self.0, self.0.$sqrt(self.1))
            }
            #[inline(always)]
            fn exceeds(self, other: Self) -> Self::Mask {
                $mask(self.0, self.0.$greater(self.1, other.1))
            }
            #[inline(always)]
            fn select(mask: Self::Mask, yes: Self, no: Self) -> Self {
                Self(yes.0, yes.0.$select(mask.1, yes.1, no.1))
            }
        }
    };
}

vector! {
    /// An `f32` for each seed.
    Singles, f32s, f32, splat_f32s
}
vector! {
    /// An `f64` for each infoset of a block.
    Doubles, f64s, f64, splat_f64s
}
vector! {
    /// An integer for each seed.
    Words, u32s, u32, splat_u32s
}

/// A flag for each lane of [`Singles`] or [`Words`].
#[derive(Clone, Copy)]
pub(crate) struct Mask<S: Simd>(S, S::m32s);

/// A flag for each lane of [`Doubles`].
#[derive(Clone, Copy)]
pub(crate) struct WideMask<S: Simd>(S, S::m64s);

operators!(Singles: Add add add_f32s, Sub sub sub_f32s, Mul mul mul_f32s, Div div div_f32s);
operators!(Doubles: Add add add_f64s, Sub sub sub_f64s, Mul mul mul_f64s, Div div div_f64s);
operators!(Words: Add add add_u32s, Sub sub sub_u32s, Mul mul mul_u32s);
operators!(Words: BitOr bitor or_u32s, BitAnd bitand and_u32s, BitXor bitxor xor_u32s);
operators!(Mask: BitAnd bitand and_m32s, BitOr bitor or_m32s);
real_vector!(Singles, Mask, f32: max_f32s abs_f32s sqrt_f32s greater_than_f32s select_f32s);
real_vector!(Doubles, WideMask, f64: max_f64s abs_f64s sqrt_f64s greater_than_f64s select_f64s);

impl<S: Simd> Not for Mask<S> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(self.0, self.0.not_m32s(self.1))
    }
}

impl<S: Simd> Mask<S> {
    #[inline(always)]
    pub fn any(self) -> bool {
        bytemuck::bytes_of(&self.1)
            != bytemuck::bytes_of(&<S::m32s as bytemuck::Zeroable>::zeroed())
    }

    /// All ones in the flagged lanes, and zero in the others.
    #[inline(always)]
    pub fn to_words(self) -> Words<S> {
        let zeros = Words::splat(self.0, 0);
        Words::select(self, zeros.constant(u32::MAX), zeros)
    }
}

impl<S: Simd> Singles<S> {
    #[inline(always)]
    pub fn bits(self) -> Words<S> {
        Words(self.0, bytemuck::cast(self.1))
    }

    /// Zero outside `mask`. A select could become a masked store, which some processors do slowly.
    #[inline(always)]
    pub fn keep(self, mask: Mask<S>) -> Self {
        let bits = bytemuck::cast(mask.to_words().1);
        Self(self.0, self.0.and_f32s(self.1, bits))
    }
}

impl<S: Simd> Words<S> {
    #[inline(always)]
    pub fn add_where(self, mask: Mask<S>, other: Self) -> Self {
        self + (other & mask.to_words())
    }

    #[inline(always)]
    pub fn equals(self, other: Self) -> Mask<S> {
        Mask(self.0, self.0.equal_u32s(self.1, other.1))
    }
}

impl<S: Simd> Word for Words<S> {
    type Real = Singles<S>;

    #[inline(always)]
    fn constant(self, value: u32) -> Self {
        Self::splat(self.0, value)
    }
    #[inline(always)]
    fn shift_right(self, bits: u32) -> Self {
        let bits = self.0.splat_u32s(bits);
        Self(self.0, self.0.wrapping_dyn_shr_u32s(self.1, bits))
    }
    #[inline(always)]
    fn to_real(self) -> Singles<S> {
        let mut reals = Singles::splat(self.0, 0.0);
        for lane in 0..S::U32_LANES {
            reals.lanes_mut()[lane] = self.lanes()[lane] as i32 as f32;
        }
        reals
    }
    #[inline(always)]
    fn select(mask: Mask<S>, yes: Self, no: Self) -> Self {
        Self(yes.0, yes.0.select_u32s(mask.1, yes.1, no.1))
    }
}

/// Evaluates `$body` with `$n` bound to `$actions`, as a constant when that is 2, 3 or 4, so that
/// the loops over actions unroll. `$scratch` is then a few registers in place of `$heap`.
macro_rules! with_actions {
    ($actions:expr, |$n:ident| $body:expr) => {
        with_actions!($actions, (), [(); 0], |$n, _scratch| $body)
    };
    ($actions:expr, $zero:expr, $heap:expr, |$n:ident, $scratch:ident| $body:expr) => {
        match $actions {
            2 => with_actions!(@fixed 2, $zero, $n, $scratch, $body),
            3 => with_actions!(@fixed 3, $zero, $n, $scratch, $body),
            4 => with_actions!(@fixed 4, $zero, $n, $scratch, $body),
            $n => {
                let $scratch = &mut $heap[..];
                $body
            }
        }
    };
    (@fixed $count:literal, $zero:expr, $n:ident, $scratch:ident, $body:expr) => {{
        let $n: usize = $count;
        let $scratch = &mut [$zero; $crate::number::scratch_len($count)][..];
        $body
    }};
}
pub(crate) use with_actions;

/// The scratch that the work at an infoset needs: a square matrix and a few rows.
pub(crate) const fn scratch_len(actions: usize) -> usize {
    (actions + 12) * actions
}
