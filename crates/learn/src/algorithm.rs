//! An algorithm with its settings, and its name in flags, configs and result files.

use std::fmt;
use std::str::FromStr;

use icfr_gap::Concept;

use crate::MinimizerKind;

/// The learning dynamics.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dynamics {
    /// Algorithm 1 of the paper, which samples a pure plan each round.
    Icfr,
    /// The same rounds as [`Self::Icfr`], visiting every infoset and leaf: slow, and easy to check.
    IcfrDense,
    /// ICFR's regrets without sampling.
    IcfrMixed,
    /// The dynamics of the paper's journal version.
    Trigger,
    /// Counterfactual regret minimization, which tends to an NFCCE only.
    Cfr,
}

impl Dynamics {
    /// All dynamics, with their names.
    pub const NAMES: &[(Self, &str)] = &[
        (Self::Icfr, "icfr"),
        (Self::IcfrMixed, "icfr-mixed"),
        (Self::Trigger, "trigger"),
        (Self::Cfr, "cfr"),
        (Self::IcfrDense, "icfr-dense"),
    ];
}

impl fmt::Display for Dynamics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let named = Self::NAMES.iter().find(|(dynamics, _)| dynamics == self);
        f.write_str(named.map_or("", |(_, name)| name))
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
    minimizer: MinimizerKind,
    weight_power: u8,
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
        "{0} counts every round alike, as in the paper: weight_power is for icfr-mixed, trigger and cfr"
    )]
    Unweighted(Dynamics),
    #[error(
        "icfr-mixed weighs its minimizers against each other by their regrets, which hedge does not \
         give: choose rm, rm+ or prm+"
    )]
    HedgeInMixed,
}

const MOST_POWER: u8 = 4;

impl Algorithm {
    /// `dynamics` with their default settings. Stored results name an algorithm by how it differs
    /// from these, so they never change.
    #[doc(hidden)]
    pub fn new(dynamics: Dynamics) -> Self {
        let (minimizer, weight_power) = match dynamics {
            Dynamics::IcfrMixed => (MinimizerKind::PredictiveRmPlus, 2),
            _ => (MinimizerKind::Rm, 0),
        };
        Self {
            dynamics,
            minimizer,
            weight_power,
        }
    }

    /// The same, with the local minimizer of this name: `rm`, `rm+`, `prm+` or `hedge`.
    pub fn with_minimizer(self, name: &str) -> Result<Self, AlgorithmError> {
        let minimizer = look_up("minimizer", name, MinimizerKind::NAMES)?;
        if (self.dynamics, minimizer) == (Dynamics::IcfrMixed, MinimizerKind::OptimisticHedge) {
            return Err(AlgorithmError::HedgeInMixed);
        }
        Ok(Self { minimizer, ..self })
    }

    /// The same, with weight `t^power` on round t.
    pub fn with_weight_power(self, power: u32) -> Result<Self, AlgorithmError> {
        if power > u32::from(MOST_POWER) {
            return Err(AlgorithmError::Power(power.to_string()));
        }
        if power > 0 && self.is_sampled() {
            return Err(AlgorithmError::Unweighted(self.dynamics));
        }
        Ok(Self {
            weight_power: power as u8,
            ..self
        })
    }

    /// The dynamics.
    #[doc(hidden)]
    pub fn dynamics(self) -> Dynamics {
        self.dynamics
    }

    /// The local minimizer.
    #[doc(hidden)]
    pub fn minimizer(self) -> MinimizerKind {
        self.minimizer
    }

    /// Round t has weight t to this power.
    pub fn weight_power(self) -> u8 {
        self.weight_power
    }

    /// Whether the seed matters. If not, one run stands for every seed.
    pub fn is_sampled(self) -> bool {
        matches!(self.dynamics, Dynamics::Icfr | Dynamics::IcfrDense)
    }

    /// The gap that the algorithm drives to 0.
    pub fn concept(self) -> Concept {
        if self.dynamics == Dynamics::Cfr {
            Concept::Nfcce
        } else {
            Concept::Efce
        }
    }
}

impl Default for Algorithm {
    /// ICFR with the paper's settings.
    fn default() -> Self {
        Self::new(Dynamics::Icfr)
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let default = Self::new(self.dynamics);
        let settings = [
            (self.minimizer != default.minimizer).then(|| format!("minimizer={}", self.minimizer)),
            (self.weight_power != default.weight_power)
                .then(|| format!("weight_power={}", self.weight_power)),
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
        let mut algorithm = Self::new(look_up("algorithm", name, Dynamics::NAMES)?);
        let mut given = [false; 2];
        for setting in settings
            .split(',')
            .filter(|setting| !setting.trim().is_empty())
        {
            let (key, value) = setting.split_once('=').ok_or_else(syntax)?;
            let which = look_up("setting", key, &[(0, "minimizer"), (1, "weight_power")])?;
            if std::mem::replace(&mut given[which], true) {
                return Err(AlgorithmError::Repeated(key.trim().to_owned()));
            }
            algorithm = if which == 0 {
                algorithm.with_minimizer(value)?
            } else {
                let power = icfr_text::whole(value.trim())
                    .and_then(|power| power.try_into().ok())
                    .ok_or_else(|| AlgorithmError::Power(format!("{value:?}")))?;
                algorithm.with_weight_power(power)?
            };
        }
        Ok(algorithm)
    }
}

fn look_up<T: Copy>(
    what: &'static str,
    name: &str,
    known: &[(T, &'static str)],
) -> Result<T, AlgorithmError> {
    let name: String = icfr_text::plain(name)
        .to_lowercase()
        .chars()
        .take(80)
        .collect();
    if let Some(&(value, _)) = known.iter().find(|(_, other)| *other == name) {
        return Ok(value);
    }
    let nearest = icfr_text::closest(&name, known.iter().map(|&(_, name)| name));
    let nearest = nearest.expect("some names are known");
    let known = known
        .iter()
        .map(|(_, name)| *name)
        .collect::<Vec<_>>()
        .join(", ");
    Err(AlgorithmError::Unknown {
        what,
        name,
        nearest,
        known,
    })
}
