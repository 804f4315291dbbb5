//! The traits of every type, derived and automatic. Compiling is the test.

use std::error::Error;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::PathBuf;
use std::str::FromStr;

use icfr::*;

/// What every public type is.
pub trait Portable: Debug + Send + Sync + Unpin + 'static {}
impl<T: Debug + Send + Sync + Unpin + 'static> Portable for T {}

/// What every one is that holds no `io::Error`.
pub trait Plain: Portable + UnwindSafe + RefUnwindSafe {}
impl<T: Portable + UnwindSafe + RefUnwindSafe> Plain for T {}

macro_rules! each {
    ($([$($kind:ty),*]: ($($bounds:tt)*);)*) => {$(
        const _: () = {
            const fn holds<T: $($bounds)*>() {}
            each!(@check holds $($kind),*);
        };
    )*};
    (@check $holds:ident $($kind:ty),*) => { $($holds::<$kind>();)* };
}

each! {
    [Builder]: (Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static);
    [Game, PlayerTable]: (Plain);
    [Evaluator, Certificate<'static>, Config, NamedGame, Options, Results, Sweep]: (Plain + Clone);
    [IdRange<InfosetId>, IdRange<SequenceId>, IdRange<NodeId>, IdRange<LeafId>]: (Plain + Clone);
    [Profile, Turn, Deviation, Row, Final, Settings, Payoffs<PathBuf>]: (Plain + Clone + PartialEq);
    [Payoffs<NamedGame>]: (Plain + Clone);
    [Node<'static>, Gaps, Optimum, Spread, Progress]: (Plain + Copy + PartialEq);
    [Limits, Existing, Shard]: (Plain + Copy + Eq);
    [InfosetId, SequenceId, NodeId, LeafId]: (Plain + Copy + Ord + Hash + From<u32>);
    [Concept, Algorithm]: (Plain + Copy + Eq + Hash + Display);
    [Limits, Gaps, Algorithm, Settings, Existing]: (Default);
    [Concept]: (FromStr<Err = String>);
    [Algorithm]: (FromStr<Err = AlgorithmError>);
    [Shard]: (FromStr<Err = SweepError> + TryFrom<[u64; 2], Error = SweepError> + Display);
    [[u64; 2]]: (From<Shard>);
    [GameError, OptimumError]: (Plain + Error + Clone + PartialEq);
    [AlgorithmError]: (Plain + Error + Clone + Eq);
    [PlayError, ReportError, SweepError]: (Portable + Error);
}

#[test]
fn a_shard_goes_through_serde_as_a_pair() {
    let shard: Shard = serde_json::from_str("[2,8]").unwrap();
    assert_eq!(serde_json::to_string(&shard).unwrap(), "[2,8]");
    assert_eq!(
        (shard.to_string(), shard.into()),
        ("2/8".to_owned(), [2_u64, 8])
    );
    assert_eq!(
        "2/8".parse::<Shard>().unwrap(),
        Shard::try_from([2, 8]).unwrap()
    );
}
