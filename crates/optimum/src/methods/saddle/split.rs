//! How the passes of the first-order method are shared among threads.

use std::ops::Range;

use icfr_control::Control;

/// Less work than this, in edges or entries, is not worth a second thread.
const LEAST_WORK: usize = 8_192;

#[derive(Clone, Copy)]
pub(super) struct Split<'a> {
    pub control: &'a Control,
    /// About the work of a part, if there are parts.
    pub part: Option<usize>,
}

impl Split<'_> {
    /// Has parts from now on, if threads pay for rounds of this much `work`.
    pub fn begin(&mut self, work: usize) -> bool {
        let threads = self.control.threads();
        let pays = threads > 1 && work > 8 * LEAST_WORK;
        self.part = pays.then(|| LEAST_WORK.max(work / (32 * threads)));
        pays
    }

    /// Divides `all` into parts, the last first, and calls `work` with each. `start(rest, size)` says where
    /// the last part of `rest` starts, if it is to have about that `size`. `cut(start)` then splits off
    /// what only that part may write, with [`tail`].
    pub fn each<T: Send>(
        self,
        mut all: Range<usize>,
        start: impl Fn(&Range<usize>, usize) -> usize,
        mut cut: impl FnMut(usize) -> T,
        work: impl Fn(Range<usize>, T) + Sync,
    ) {
        let parts = std::iter::from_fn(|| {
            let end = all.clone().last()? + 1;
            all.end = self.part.map_or(all.start, |part| start(&all, part));
            Some((all.end..end, cut(all.end)))
        });
        match self.part {
            Some(_) => drop(self.control.map(parts, |(part, own)| work(part, own))),
            None => parts.for_each(|(part, own)| work(part, own)),
        }
    }
}

/// Leaves the start of `slice` in it, and returns what follows from `at` on.
#[expect(clippy::mut_mut, reason = "it shortens the slice")]
pub(super) fn tail<'a, T>(slice: &mut &'a mut [T], at: usize) -> &'a mut [T] {
    slice.split_off_mut(at..).expect("a part starts inside")
}
