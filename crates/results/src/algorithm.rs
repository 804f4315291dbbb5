//! What a manifest says of an algorithm.

use std::collections::BTreeMap;

use icfr_gap::Concept;
use serde::{Deserialize, Serialize, Serializer};
use serde_json::Value;

/// An algorithm with every setting spelt out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Stored")]
pub struct AlgorithmEntry {
    /// Its name without settings.
    pub dynamics: String,
    /// Those that it has, such as `minimizer` and `weight_power`.
    #[serde(flatten)]
    pub settings: BTreeMap<String, Value>,
    /// Whether the seed matters. If not, one run stands for every seed.
    pub sampled: bool,
    /// The gap that it drives to 0, and that a target applies to.
    #[serde(serialize_with = "by_name")]
    pub concept: Concept,
}

#[allow(
    clippy::trivially_copy_pass_by_ref,
    reason = "serde passes a reference"
)]
fn by_name<S: Serializer>(concept: &Concept, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(concept.name())
}

/// The format gives the payoffs experiment no entry: it is always the paper's.
pub(crate) const OF_PAYOFFS: &str = "icfr";

/// An entry as any release wrote it.
#[derive(Deserialize)]
struct Stored {
    dynamics: String,
    sampled: Option<bool>,
    concept: Option<String>,
    #[serde(flatten)]
    settings: BTreeMap<String, Value>,
}

const OWN: &str = "own";

impl AlgorithmEntry {
    /// The entry of a user's algorithm.
    pub fn own(name: &str, sampled: bool, concept: Concept) -> Self {
        Self {
            dynamics: name.to_owned(),
            settings: [(OWN.to_owned(), true.into())].into(),
            sampled,
            concept,
        }
    }

    pub(crate) fn is_own(&self) -> bool {
        self.settings.contains_key(OWN)
    }

    /// The entry that a name implies in a folder of release 0.1.0, which had five dynamics and
    /// recorded neither `sampled` nor `concept`. No later algorithm belongs here.
    pub(crate) fn implied_by(name: &str) -> Self {
        let dynamics = name.split('(').next().unwrap_or(name);
        let (sampled, concept) = match dynamics {
            "icfr" | "icfr-dense" => (true, Concept::Efce),
            "cfr" => (false, Concept::Nfcce),
            _ => (false, Concept::Efce),
        };
        Self {
            dynamics: dynamics.to_owned(),
            settings: BTreeMap::new(),
            sampled,
            concept,
        }
    }

    /// Whether both may describe one algorithm. A later release may spell out more settings.
    pub(crate) fn agrees_with(&self, other: &Self) -> bool {
        let shared = |(key, value)| other.settings.get(key).is_none_or(|it| it == value);
        (self.sampled, self.concept) == (other.sampled, other.concept)
            && self.is_own() == other.is_own()
            && self.settings.iter().all(shared)
    }
}

impl TryFrom<Stored> for AlgorithmEntry {
    type Error = String;

    fn try_from(stored: Stored) -> Result<Self, String> {
        let implied = Self::implied_by(&stored.dynamics);
        Ok(Self {
            dynamics: stored.dynamics,
            settings: stored.settings,
            sampled: stored.sampled.unwrap_or(implied.sampled),
            concept: (stored.concept).map_or(Ok(implied.concept), |name| name.parse())?,
        })
    }
}
