//! The choice of vector instructions, made at run time.

use std::fmt;
use std::str::FromStr;

/// A set of vector instructions that this processor has. All give the same results.
#[derive(Clone, Copy, Debug)]
pub struct Vectors(pub(crate) Level);

#[derive(Clone, Copy, Debug)]
pub(crate) enum Level {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(pulp::x86::V3),
    #[cfg(target_arch = "x86_64")]
    Avx512(pulp::x86::V4, pulp::x86::V3),
}

/// A name that is not among [`Vectors::available`].
#[derive(Clone, Debug, thiserror::Error)]
#[error("this processor has no vector instructions named {name:?}; it has {available}")]
pub struct VectorsError {
    name: String,
    available: String,
}

impl Vectors {
    /// What this processor has, the widest last.
    pub fn available() -> Vec<Self> {
        let levels = [
            Some(Level::Portable),
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V3::try_new().map(Level::Avx2),
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V4::try_new().map(|simd| Level::Avx512(simd, *simd)),
        ];
        levels.into_iter().flatten().map(Self).collect()
    }

    /// The widest that this processor has.
    pub fn widest() -> Self {
        Self::available().pop().unwrap_or(Self(Level::Portable))
    }

    /// How many seeds fill a vector.
    pub fn lanes(self) -> usize {
        fn lanes<S: pulp::Simd>(_: S) -> usize {
            S::F32_LANES
        }
        with_simd!(self, |simd| lanes(simd))
    }
}

impl fmt::Display for Vectors {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.0 {
            Level::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Level::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Level::Avx512(..) => "avx512",
        })
    }
}

impl FromStr for Vectors {
    type Err = VectorsError;

    fn from_str(name: &str) -> Result<Self, VectorsError> {
        let available = Self::available();
        let names: Vec<_> = available.iter().map(Self::to_string).collect();
        let found = names.iter().position(|it| it.eq_ignore_ascii_case(name));
        found.map(|at| available[at]).ok_or_else(|| VectorsError {
            name: name.to_owned(),
            available: names.join(", "),
        })
    }
}

/// Runs `work`, an `#[inline(always)]` closure, compiled for the instructions of `simd`.
///
/// The bound must be `FnOnce`: a closure of any other kind is called through a shim that is not
/// inlined, which turns each vector instruction into a function call.
#[inline(always)]
pub(crate) fn vectorize<R>(simd: impl pulp::Simd, work: impl FnOnce() -> R) -> R {
    simd.vectorize(work)
}

/// Evaluates `$body` with `$simd` bound to the token of `$vectors`.
macro_rules! with_simd {
    ($vectors:expr, |$simd:ident| $body:expr) => {
        match $vectors.0 {
            $crate::vectors::Level::Portable => {
                let $simd = pulp::Scalar128b;
                $body
            }
            #[cfg(target_arch = "x86_64")]
            $crate::vectors::Level::Avx2($simd) => $body,
            #[cfg(target_arch = "x86_64")]
            $crate::vectors::Level::Avx512($simd, _) => $body,
        }
    };
}
pub(crate) use with_simd;
