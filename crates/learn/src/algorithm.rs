//! An algorithm with its settings, and its name in flags, configs and result files.

use std::fmt;
use std::str::FromStr;

use icfr_game::Game;
use icfr_gap::Concept;

use crate::algorithms::PLAIN;
use crate::learner::Learner;
use crate::minimizer::{Minimizer, MinimizerKind};
use crate::spec::{Kernel, Kind, Spec, Tuning};
use crate::{precise, with_minimizer};

/// The default, the solver, and then the other plain algorithms.
fn specs() -> impl Iterator<Item = &'static Spec> {
    [&PLAIN[0], &precise::SPEC].into_iter().chain(&PLAIN[1..])
}

/// One of the built-in algorithms, without its settings. It shows as its name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Dynamics(usize);

impl Dynamics {
    fn spec(self) -> &'static Spec {
        specs().nth(self.0).expect("it is a place among the specs")
    }

    /// Its name in flags and configs.
    pub fn name(self) -> &'static str {
        self.spec().name
    }
}

impl fmt::Display for Dynamics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl fmt::Debug for Dynamics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// Dynamics with their local minimizer and round weights.
///
/// Its name is that of the dynamics, with any settings that differ from their defaults:
///
/// ```
/// use icfr_learn::Algorithm;
///
/// let algorithm: Algorithm = "CFR(weight_power=1, minimizer=rm+)".parse()?;
/// assert_eq!(algorithm.to_string(), "cfr(minimizer=rm+,weight_power=1)");
/// assert_eq!("icfr(minimizer=rm)".parse::<Algorithm>()?.to_string(), "icfr");
/// # Ok::<(), icfr_learn::AlgorithmError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Algorithm {
    dynamics: Dynamics,
    tuning: Tuning,
}

/// An algorithm's name or settings are not understood.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum AlgorithmError {
    #[error("unknown {what} {name:?}; the nearest is {nearest:?}, of {known}")]
    Unknown {
        what: &'static str,
        name: String,
        nearest: &'static str,
        known: String,
    },
    #[error("cannot read the algorithm {0:?}: write NAME or NAME(minimizer=M,weight_power=P)")]
    Syntax(String),
    #[error("the algorithm's setting {0} is given twice")]
    Repeated(String),
    #[error("weight_power is a whole number from 0 to {MOST_POWER}, not {0}")]
    Power(String),
    #[error(
        "{0} counts every round alike, as in the paper: weight_power is for algorithms that do not sample"
    )]
    Unweighted(Dynamics),
    #[error(
        "this algorithm weighs its minimizers against each other by their regrets, which hedge does \
         not give: choose rm, rm+ or prm+"
    )]
    HedgeInMixed,
    #[error("{0} has nothing to tune: give it no minimizer and no weight_power")]
    Untuned(Dynamics),
}

const MOST_POWER: u8 = 4;

impl Algorithm {
    /// Every built-in algorithm, with its default settings.
    pub fn all() -> impl Iterator<Item = Self> {
        specs().enumerate().map(|(at, spec)| Self {
            dynamics: Dynamics(at),
            tuning: spec.defaults,
        })
    }

    /// The same, with the local minimizer of this name: `rm`, `rm+`, `prm+` or `hedge`.
    pub fn with_minimizer(mut self, name: &str) -> Result<Self, AlgorithmError> {
        let minimizer = look_up("minimizer", name, MinimizerKind::NAMES)?;
        self.tuning.minimizer = minimizer;
        self.unless_untuned()?;
        if self.dynamics.spec().compares_regrets && !with_minimizer!(minimizer, |M| M::MATCHES) {
            return Err(AlgorithmError::HedgeInMixed);
        }
        Ok(self)
    }

    /// The same, with weight `t^power` on round t.
    pub fn with_weight_power(mut self, power: u32) -> Result<Self, AlgorithmError> {
        if power > u32::from(MOST_POWER) {
            return Err(AlgorithmError::Power(power.to_string()));
        }
        if power > 0 && self.is_sampled() {
            return Err(AlgorithmError::Unweighted(self.dynamics));
        }
        self.tuning.weight_power = power as u8;
        self.unless_untuned()
    }

    fn unless_untuned(self) -> Result<Self, AlgorithmError> {
        let spec = self.dynamics.spec();
        if spec.kind == Kind::Solver && self.tuning != spec.defaults {
            return Err(AlgorithmError::Untuned(self.dynamics));
        }
        Ok(self)
    }

    fn with_setting(mut self, key: &str, value: &str) -> Result<Self, AlgorithmError> {
        match (key, self.dynamics.spec().variants) {
            ("minimizer", _) => self.with_minimizer(value),
            (_, Some((own, variants))) if key == own => {
                let names: Vec<_> = (0..).zip(variants.iter().map(|it| it.1)).collect();
                self.tuning.variant = look_up(own, value, &names)?;
                Ok(self)
            }
            _ => {
                let power = icfr_text::whole(value.trim()).and_then(|it| it.try_into().ok());
                self.with_weight_power(power.ok_or(AlgorithmError::Power(format!("{value:?}")))?)
            }
        }
    }

    /// The name of its own setting, with the value's concept and name.
    fn variant(self) -> Option<(&'static str, (Concept, &'static str))> {
        let (key, variants) = self.dynamics.spec().variants?;
        Some((key, variants[usize::from(self.tuning.variant)]))
    }

    /// The algorithm without its settings.
    pub fn dynamics(self) -> Dynamics {
        self.dynamics
    }

    /// The settings.
    #[doc(hidden)]
    pub fn tuning(self) -> Tuning {
        self.tuning
    }

    /// Round t has weight t to this power.
    pub fn weight_power(self) -> u8 {
        self.tuning.weight_power
    }

    /// Whether the seed matters. If not, one run stands for every seed.
    pub fn is_sampled(self) -> bool {
        self.dynamics.spec().kind == Kind::Sampled
    }

    /// Whether its equilibrium is a play that it chooses, and not the average of its rounds. Unless it
    /// is given a number of rounds, only a target gap or a time limit ends such a run.
    #[doc(hidden)]
    pub fn chooses_play(self) -> bool {
        self.dynamics.spec().kind == Kind::Solver
    }

    /// `icfr-precise`, the quickest way to a small EFCE gap.
    #[doc(hidden)]
    pub fn precise() -> Self {
        let is_precise = |it: &Self| it.kernel() == Some(Kernel::Precise);
        Self::all().find(is_precise).expect("it is built in")
    }

    /// Its fast twin.
    #[doc(hidden)]
    pub fn kernel(self) -> Option<Kernel> {
        self.dynamics.spec().kernel
    }

    /// The gap that the algorithm drives to 0.
    pub fn concept(self) -> Concept {
        let usual = self.dynamics.spec().concept;
        self.variant().map_or(usual, |(_, (concept, _))| concept)
    }

    /// The algorithm's plain version, to step by hand or to wrap. A `Run` is much faster.
    pub fn learner(self, game: &Game, seed: u64) -> Box<dyn Learner> {
        (self.dynamics.spec().start)(game, self.tuning, seed)
    }

    /// How many numbers the minimizers of `player` keep.
    #[doc(hidden)]
    pub fn regrets(self, game: &Game, player: usize) -> usize {
        let cells = (self.dynamics.spec().cells)(game.player(player), self.tuning);
        cells * self.tuning.minimizer.planes()
    }
}

impl Default for Algorithm {
    /// ICFR with the paper's settings.
    fn default() -> Self {
        Self::all().next().expect("there are algorithms")
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (own, usual) = (self.tuning, self.dynamics.spec().defaults);
        let settings = [
            (self.variant().filter(|_| own.variant != usual.variant))
                .map(|(key, (_, name))| format!("{key}={name}")),
            (own.minimizer != usual.minimizer).then(|| format!("minimizer={}", own.minimizer)),
            (own.weight_power != usual.weight_power)
                .then(|| format!("weight_power={}", own.weight_power)),
        ];
        match settings.into_iter().flatten().collect::<Vec<_>>().join(",") {
            none if none.is_empty() => write!(f, "{}", self.dynamics),
            settings => write!(f, "{}({settings})", self.dynamics),
        }
    }
}

impl FromStr for Algorithm {
    type Err = AlgorithmError;

    fn from_str(text: &str) -> Result<Self, AlgorithmError> {
        let syntax = || AlgorithmError::Syntax(text.to_owned());
        let (name, settings) = match text.trim().split_once('(') {
            Some((name, rest)) => (name, rest.strip_suffix(')').ok_or_else(syntax)?),
            None => (text, ""),
        };
        let names: Vec<_> = Self::all().map(|it| (it, it.dynamics.name())).collect();
        let mut algorithm = look_up("algorithm", name, &names)?;
        let own_key = algorithm.variant().map(|(key, _)| key);
        let keys = ["minimizer", "weight_power"].into_iter().chain(own_key);
        let (keys, mut given): (Vec<_>, _) = (keys.map(|key| (key, key)).collect(), Vec::new());
        for setting in settings.split(',').filter(|it| !it.trim().is_empty()) {
            let (key, value) = setting.split_once('=').ok_or_else(syntax)?;
            let key = look_up("setting", key, &keys)?;
            if given.contains(&key) {
                return Err(AlgorithmError::Repeated(key.to_owned()));
            }
            given.push(key);
            algorithm = algorithm.with_setting(key, value)?;
        }
        Ok(algorithm)
    }
}

fn look_up<T: Copy>(
    what: &'static str,
    name: &str,
    known: &[(T, &'static str)],
) -> Result<T, AlgorithmError> {
    let name = icfr_text::plain(name).to_lowercase();
    let name: String = name.chars().take(80).collect();
    if let Some(&(value, _)) = known.iter().find(|(_, other)| *other == name) {
        return Ok(value);
    }
    let names: Vec<_> = known.iter().map(|&(_, name)| name).collect();
    Err(AlgorithmError::Unknown {
        what,
        nearest: icfr_text::closest(&name, names.iter().copied()).expect("some names are known"),
        name,
        known: names.join(", "),
    })
}
