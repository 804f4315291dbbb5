//! The ways to improve the incumbent, which run side by side.

mod columns;
pub mod method;
pub mod saddle;
mod warm_start;

use method::Method;

/// Every method. The first has a head start, since it ends most small games.
pub(crate) fn all() -> Vec<Box<dyn Method>> {
    vec![
        Box::new(columns::ColumnGeneration::default()),
        Box::new(warm_start::WarmStart),
        Box::new(saddle::Saddle),
    ]
}
