//! The ways to improve the incumbent, which run side by side.

pub mod method;
pub mod saddle;
mod sparse;
mod warm_start;

use method::Method;

/// Every method. The first has a head start, since it ends most small games.
pub(crate) fn all() -> Vec<Box<dyn Method>> {
    let guide = sparse::Guide::default();
    vec![
        Box::new(sparse::Sparse::new(guide.clone())),
        Box::new(sparse::Relaxation { guide }),
        Box::new(warm_start::WarmStart),
        Box::new(saddle::Saddle),
    ]
}
