//! The memory budget. Whoever is about to allocate much reserves it first.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError, Weak};

use crate::Control;

/// A reservation that does not fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("it needs {needed} bytes, and the limit is {limit}")]
pub struct OverBudget {
    /// The bytes of this reservation and of all that are held.
    pub needed: u64,
    /// The limit that they pass.
    pub limit: u64,
}

#[derive(Debug, Default)]
pub(crate) struct Budget {
    used: AtomicU64,
    /// The reservations for what several calls use, by its address.
    shared: Mutex<Vec<(usize, Weak<Reservation>)>>,
}

/// A part of the budget, which goes back when this is dropped.
#[derive(Debug)]
#[must_use = "the bytes go back when it is dropped"]
pub struct Reservation {
    budget: Arc<Budget>,
    limit: u64,
    bytes: u64,
}

impl Reservation {
    /// Its size.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// Takes `more` bytes, or else stays as it is.
    pub fn grow(&mut self, more: u64) -> Result<(), OverBudget> {
        let limit = self.limit;
        let fitting = |used: u64| used.checked_add(more).filter(|&it| it <= limit);
        (self.budget.used.fetch_update(Relaxed, Relaxed, fitting)).map_err(|used| OverBudget {
            needed: used.saturating_add(more),
            limit,
        })?;
        self.bytes += more;
        Ok(())
    }

    /// Takes over the bytes of `other`, which is of the same budget.
    pub fn absorb(&mut self, mut other: Self) {
        self.bytes += std::mem::take(&mut other.bytes);
    }

    /// Grows or shrinks to `bytes`, or else stays as it is.
    pub fn resize(&mut self, bytes: u64) -> Result<(), OverBudget> {
        if bytes > self.bytes {
            return self.grow(bytes - self.bytes);
        }
        self.budget.used.fetch_sub(self.bytes - bytes, Relaxed);
        self.bytes = bytes;
        Ok(())
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.budget.used.fetch_sub(self.bytes, Relaxed);
    }
}

impl Control {
    /// This control, with at most `bytes` for the game and for all that calls build from it.
    pub fn with_memory(&self, bytes: u64) -> Self {
        Self {
            memory_limit: self.memory_limit.min(bytes),
            ..self.clone()
        }
    }

    /// The most bytes that may be reserved at once.
    #[doc(hidden)]
    pub fn memory_limit(&self) -> u64 {
        self.memory_limit
    }

    /// The bytes that nobody has reserved.
    #[doc(hidden)]
    pub fn spare(&self) -> u64 {
        (self.memory_limit).saturating_sub(self.budget.used.load(Relaxed))
    }

    /// Reserves `bytes` that the work cannot do without.
    #[doc(hidden)]
    pub fn reserve(&self, bytes: u64) -> Result<Reservation, OverBudget> {
        let mut reservation = self.reserve_nothing();
        reservation.grow(bytes)?;
        Ok(reservation)
    }

    /// Reserves up to `wanted` bytes, for scratch that can shrink to what it is given.
    #[doc(hidden)]
    pub fn scratch(&self, wanted: u64) -> Reservation {
        let mut reservation = self.reserve_nothing();
        while wanted.min(self.spare()) > 0 && reservation.grow(wanted.min(self.spare())).is_err() {}
        reservation
    }

    /// Reserves room for as many as fit of `wanted` things of `bytes` each, and says how many. It
    /// fails if not even one fits.
    #[doc(hidden)]
    pub fn reserve_up_to(
        &self,
        wanted: usize,
        bytes: u64,
    ) -> Result<(usize, Reservation), OverBudget> {
        let (mut reservation, mut count) = (self.reserve(bytes)?, 1);
        while count < wanted && reservation.grow(bytes).is_ok() {
            count += 1;
        }
        Ok((count, reservation))
    }

    /// Reserves the `bytes` of `thing` once, however many calls hold it at a time.
    #[doc(hidden)]
    pub fn reserve_shared<T>(&self, thing: &T, bytes: u64) -> Result<Arc<Reservation>, OverBudget> {
        let address = std::ptr::from_ref(thing).addr();
        let mut shared = (self.budget.shared.lock()).unwrap_or_else(PoisonError::into_inner);
        shared.retain(|(_, held)| held.strong_count() > 0);
        let mut same = shared.iter().filter(|it| it.0 == address);
        if let Some(held) = same.find_map(|it| it.1.upgrade()) {
            return Ok(held);
        }
        let held = Arc::new(self.reserve(bytes)?);
        shared.push((address, Arc::downgrade(&held)));
        Ok(held)
    }

    /// An empty reservation, to [grow](Reservation::grow).
    #[doc(hidden)]
    pub fn reserve_nothing(&self) -> Reservation {
        Reservation {
            budget: Arc::clone(&self.budget),
            limit: self.memory_limit,
            bytes: 0,
        }
    }
}
