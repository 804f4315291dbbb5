//! Regret matching and its variants: play each action in proportion to its positive regret.

use super::rule::Minimizer;
use crate::real::Real;

/// Hart and Mas-Colell (2000). The row is the cumulative regret.
pub struct Rm;

impl Minimizer for Rm {
    const PLANES: usize = 1;
    const FORGETS: bool = false;

    #[inline(always)]
    fn weights<R: Real>(row: &[R], weights: &mut [R]) {
        for action in 0..weights.len() {
            weights[action] = row[action].positive_part();
        }
    }

    #[inline(always)]
    fn observe<R: Real>(row: &mut [R], regrets: &[R]) {
        for action in 0..regrets.len() {
            row[action] = row[action] + regrets[action];
        }
    }
}

/// Tammelin (2014). The row is the cumulative regret, cut off at 0 after each round.
pub struct RmPlus;

impl Minimizer for RmPlus {
    const PLANES: usize = 1;
    const FORGETS: bool = true;

    #[inline(always)]
    fn weights<R: Real>(row: &[R], weights: &mut [R]) {
        weights.copy_from_slice(&row[..weights.len()]);
    }

    #[inline(always)]
    fn observe<R: Real>(row: &mut [R], regrets: &[R]) {
        for action in 0..regrets.len() {
            row[action] = (row[action] + regrets[action]).positive_part();
        }
    }
}

/// Farina, Kroer and Sandholm (2021). The row is that of [`RmPlus`], then the last regrets, which
/// predict the next.
pub struct PredictiveRmPlus;

impl Minimizer for PredictiveRmPlus {
    const PLANES: usize = 2;
    const FORGETS: bool = true;

    #[inline(always)]
    fn weights<R: Real>(row: &[R], weights: &mut [R]) {
        let n = weights.len();
        for action in 0..n {
            weights[action] = (row[action] + row[n + action]).positive_part();
        }
    }

    #[inline(always)]
    fn observe<R: Real>(row: &mut [R], regrets: &[R]) {
        let n = regrets.len();
        RmPlus::observe(row, regrets);
        row[n..2 * n].copy_from_slice(regrets);
    }
}
