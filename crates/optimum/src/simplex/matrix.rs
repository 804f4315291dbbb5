//! A sparse matrix, line by line.

use super::field::Ring;

#[derive(Clone)]
pub(crate) struct Matrix<N> {
    starts: Vec<usize>,
    pub indices: Vec<u32>,
    pub values: Vec<N>,
}

impl<N> Default for Matrix<N> {
    fn default() -> Self {
        Self {
            starts: vec![0],
            indices: Vec::new(),
            values: Vec::new(),
        }
    }
}

impl<N: Clone> Matrix<N> {
    /// The matrix of so many `lines` with these entries, each a line, an index and a value.
    pub fn of(lines: usize, entries: impl Iterator<Item = (usize, usize, N)> + Clone) -> Self {
        let mut starts = vec![0; lines + 2];
        entries.clone().for_each(|it| starts[it.0 + 2] += 1);
        (2..starts.len()).for_each(|line| starts[line] += starts[line - 1]);
        let count = starts.pop().expect("an end");
        let any = entries.clone().next();
        let mut values = any.map_or(Vec::new(), |it| vec![it.2; count]);
        let mut indices = vec![0; count];
        entries.for_each(|(line, index, value)| {
            let free = &mut starts[line + 1];
            (indices[*free], values[*free]) = (index as u32, value);
            *free += 1;
        });
        Self {
            starts,
            indices,
            values,
        }
    }

    pub fn lines(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn bytes(&self) -> usize {
        8 * self.starts.len() + (4 + size_of::<N>()) * self.indices.len()
    }

    /// Adds an entry to the line that is not yet [ended](Self::end_line).
    #[inline]
    pub fn push(&mut self, index: usize, value: N) {
        self.indices.push(index as u32);
        self.values.push(value);
    }

    #[inline]
    pub fn end_line(&mut self) {
        self.starts.push(self.indices.len());
    }

    /// Where a line is among the indices and values.
    #[inline]
    pub fn span(&self, line: usize) -> std::ops::Range<usize> {
        self.starts[line]..self.starts[line + 1]
    }

    #[inline]
    pub fn line(&self, line: usize) -> impl Iterator<Item = (usize, &N)> + Clone {
        let indices = self.indices[self.span(line)].iter().map(|&it| it as usize);
        indices.zip(&self.values[self.span(line)])
    }

    /// Each entry's line, index and value.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, &N)> + Clone {
        (0..self.lines()).flat_map(|line| self.line(line).map(move |it| (line, it.0, it.1)))
    }

    /// `width` is more than any index.
    pub fn transposed(&self, width: usize) -> Self {
        Self::of(width, self.entries().map(|it| (it.1, it.0, it.2.clone())))
    }
}

impl<N: Ring> Matrix<N> {
    /// Adds `factor` times a `line` to `sums`.
    #[inline]
    pub fn add_line(&self, line: usize, factor: &N, sums: &mut [N]) {
        for (index, value) in self.line(line) {
            sums[index].add_product(factor, value);
        }
    }

    #[inline]
    pub fn dot(&self, line: usize, vector: &[N]) -> N {
        let mut sum = N::zero();
        (self.line(line)).for_each(|(index, value)| sum.add_product(value, &vector[index]));
        sum
    }
}
