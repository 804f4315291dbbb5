//! Where a player may stop obeying.

use icfr_game::{InfosetId, PlayerTable, SequenceId};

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
    /// The infoset where the deviation starts, unless it starts with the game.
    pub fn infoset(self, table: &PlayerTable) -> Option<InfosetId> {
        match self {
            Self::Start => None,
            Self::Arrival(infoset) => Some(infoset),
            Self::Recommendation(sequence) => table.action_of(sequence).map(|(at, _)| at),
        }
    }

    /// The action whose recommendation sets it off, if it waits for one.
    pub fn recommended(self, table: &PlayerTable) -> Option<usize> {
        match self {
            Self::Recommendation(sequence) => table.action_of(sequence).map(|(_, action)| action),
            _ => None,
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
