//! A column of the master program: a pure profile.

use crate::model::choices::{Plans, Span};
use crate::model::number::Number;
use crate::model::program::Program;

#[derive(Clone, Default)]
pub(super) struct Column {
    pub plans: Plans,
    /// The products that it takes, as a list and as bits.
    pub products: Vec<u32>,
    bits: Vec<u64>,
    /// The terms that it takes, in order.
    terms: Vec<u32>,
    /// The last solve in which it had weight.
    pub last_used: usize,
}

impl Column {
    pub fn new(program: &Program, plans: Plans) -> Self {
        let taken = program.choices.taken(&plans);
        let is_taken = |&sequence: &u32| taken[sequence as usize];
        let takes = |&product: &u32| program.product(product as usize).iter().all(is_taken);
        let mut column = Self {
            plans,
            products: (0..program.len() as u32).filter(takes).collect(),
            bits: vec![0; program.len().div_ceil(64)],
            ..Self::default()
        };
        for &product in &column.products {
            column.bits[product as usize / 64] |= 1 << (product % 64);
        }
        let takes = |&term: &u32| column.takes(program.terms[term as usize].leaf);
        column.terms = (0..program.terms.len() as u32).filter(takes).collect();
        column
    }

    #[inline]
    pub fn takes(&self, product: u32) -> bool {
        self.bits[product as usize / 64] >> (product % 64) & 1 == 1
    }

    /// What it earns from some neighbouring `terms`, which have these `payoffs`.
    pub fn earned<N: Number>(&self, terms: Span, payoffs: &[N]) -> N {
        let from = &self.terms[self.terms.partition_point(|&term| term < terms.start)..];
        let inside = from.iter().take_while(|&&term| term < terms.end);
        inside.fold(N::zero(), |sum, &term| sum + &payoffs[term as usize])
    }

    pub fn bytes(&self) -> usize {
        4 * (self.plans.len() + self.products.len() + self.terms.len()) + 8 * self.bits.len()
    }
}
