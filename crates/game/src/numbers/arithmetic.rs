//! Sums and products of fractions in lowest terms, under a [`Control`].
//!
//! The library reduces each result as a whole, in time that grows with the square of its length.
//! Cancelling first, as in Knuth's volume 2, section 4.5.1, is linear if one operand is short.

use icfr_control::{Control, Halt};
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;

pub(super) fn add(
    x: &BigRational,
    y: &BigRational,
    control: &Control,
) -> Result<BigRational, Halt> {
    let common = gcd(x.denom(), y.denom(), control)?;
    let only_x = x.denom() / &common;
    let sum = x.numer() * (y.denom() / &common) + y.numer() * &only_x;
    let cancels = gcd(&sum, &common, control)?;
    let denominator = only_x * (y.denom() / &cancels);
    Ok(BigRational::new_raw(sum / cancels, denominator))
}

/// `x` times `numerator / denominator`, which have no common factor. The denominator is positive.
pub(super) fn scale(
    x: &BigRational,
    numerator: &BigInt,
    denominator: &BigInt,
    control: &Control,
) -> Result<BigRational, Halt> {
    let first = gcd(x.numer(), denominator, control)?;
    let second = gcd(numerator, x.denom(), control)?;
    let above = x.numer() / &first * (numerator / &second);
    let below = x.denom() / second * (denominator / first);
    Ok(BigRational::new_raw(above, below))
}

/// The memory that `number` takes.
pub(super) fn bytes(number: &BigRational) -> u64 {
    96 + (number.numer().bits() + number.denom().bits()) / 8
}

/// Takes Euclid's steps, each of which may be the last before a halt, until the rest is quick.
fn gcd(a: &BigInt, b: &BigInt, control: &Control) -> Result<BigInt, Halt> {
    let (mut a, mut b) = (a.clone(), b.clone());
    control.check()?;
    while b.bits() > 0 && a.bits().max(b.bits()) > 1 << 12 {
        control.check()?;
        a %= &b;
        std::mem::swap(&mut a, &mut b);
    }
    Ok(a.gcd(&b))
}
