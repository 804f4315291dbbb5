//! Where each concept lets a player stop obeying.

use icfr_game::{InfosetId, PlayerTable, SequenceId};

use crate::Concept;

/// A point at which a player may stop obeying the mediator, and play as they like from there on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trigger {
    /// Before the game starts.
    Start,
    /// On reaching an infoset, before its recommendation.
    Arrival(InfosetId),
    /// On being recommended the last action of a sequence.
    Recommendation(SequenceId),
}

impl Trigger {
    /// The triggers at which an equilibrium of `concept` leaves a player nothing to gain.
    pub fn all(concept: Concept, table: &PlayerTable) -> Vec<Self> {
        match concept {
            Concept::Efce => table
                .sequences()
                .skip(1)
                .map(Self::Recommendation)
                .collect(),
            Concept::Efcce => table.infosets().map(Self::Arrival).collect(),
            Concept::Nfcce => vec![Self::Start],
        }
    }

    /// The infoset where the deviation starts, unless it starts with the game.
    pub fn infoset(self, table: &PlayerTable) -> Option<InfosetId> {
        match self {
            Self::Start => None,
            Self::Arrival(infoset) => Some(infoset),
            Self::Recommendation(sequence) => table.action_of(sequence).map(|(at, _)| at),
        }
    }

    /// The recommendations that the player has heard when they stop obeying.
    pub fn heard(self, table: &PlayerTable) -> SequenceId {
        match self {
            Self::Start => SequenceId::EMPTY,
            Self::Arrival(infoset) => table.parent(infoset),
            Self::Recommendation(sequence) => sequence,
        }
    }
}
