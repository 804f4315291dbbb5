//! The tables that ICFR's fast kernels share among seeds.
//!
//! Only infosets with a choice appear. Each takes a *quad* of four consecutive *slots*, one for each
//! action, or several quads if it has more actions; so a shift turns a slot into its infoset. Quad 0
//! stands for the empty sequence.

use std::ops::Range;

use icfr_game::{Game, InfosetId, PlayerTable};

use super::draw::salt;
use crate::view::{Against, View, for_each_player, heights, slots_by_sequence};
use icfr_learn::Units;

pub(crate) const QUAD: usize = 4;
/// Groups start at multiples of this many quads, so that the flags read at once belong to one group.
const ALIGN: usize = super::list::FLAGS;
/// In place of the index of a blocking sequence: the player's plan leads here.
pub(crate) const ON_PATH: u32 = u32::MAX;

#[derive(Clone, Copy, Default)]
#[repr(align(16))]
pub(crate) struct Site {
    /// The slot of the sequence that leads here.
    pub parent: u32,
    /// Where its rows start in the player's tables of cells.
    pub cells: u32,
    /// |Σᶜ(I)|.
    pub blockers: u32,
    pub salt: u32,
}

impl Site {
    /// The infoset's cells, given its number of actions.
    #[inline(always)]
    pub fn cells(self, actions: usize) -> Range<usize> {
        self.cells as usize..self.cells as usize + (actions + self.blockers as usize) * actions
    }
}

/// Infosets with the same number of actions, none of which follows another.
pub(crate) struct Group {
    pub actions: usize,
    /// Whether no choice follows any of them.
    pub last: bool,
    pub quads: Range<usize>,
}

impl Group {
    /// The first quad of each infoset.
    #[inline(always)]
    pub fn sites(&self) -> std::iter::StepBy<Range<usize>> {
        self.quads.clone().step_by(self.actions.div_ceil(QUAD))
    }
}

pub(crate) struct PlayerLayout {
    /// Parents first.
    pub groups: Vec<Group>,
    /// By quad.
    pub sites: Vec<Site>,
    /// By infoset: its first quad, or 0 if it has one action.
    pub quads: Vec<u32>,
    /// Where the player's slots start in a table over all players' slots.
    pub first_slot: usize,
}

pub(crate) struct Layout {
    pub players: Vec<PlayerLayout>,
    /// A fork's `strategy` is the first slot of its infoset, among all players' slots.
    pub views: Vec<View>,
    pub trails: Vec<super::walk::Trail>,
    pub slots: usize,
    pub units: Vec<Units>,
}

impl Layout {
    pub fn new(game: &Game, units: &[Units]) -> Self {
        let (mut players, mut sequence_slots, mut slots) = (Vec::new(), Vec::new(), 0);
        for player in 0..game.players() {
            let (layout, by_sequence) = PlayerLayout::new(game.player(player), player, slots);
            slots += layout.sites.len() * QUAD;
            players.push(layout);
            sequence_slots.push(by_sequence);
        }
        assert!(
            u32::try_from(slots).is_ok(),
            "the limit on nodes keeps slots within 32 bits"
        );
        let strategy = |player: usize, infoset: InfosetId| {
            (players[player].first_slot + players[player].quads[infoset.index()] as usize * QUAD)
                as u32
        };
        let view = |player| {
            View::new(
                game,
                player,
                units[player],
                Against::Plans,
                &sequence_slots[player],
                strategy,
            )
        };
        let views: Vec<_> = for_each_player(game, view);
        let trails = views.iter().map(super::walk::Trail::new).collect();
        Self {
            players,
            views,
            trails,
            slots,
            units: units.to_vec(),
        }
    }
}

impl PlayerLayout {
    fn new(table: &PlayerTable, player: usize, first_slot: usize) -> (Self, Vec<u32>) {
        let heights = heights(table);
        let kind = |infoset: &InfosetId| {
            (
                std::cmp::Reverse(heights[infoset.index()]),
                table.actions(*infoset),
            )
        };
        let mut choices: Vec<_> = table
            .infosets()
            .filter(|&infoset| table.actions(infoset) > 1)
            .collect();
        choices.sort_by_key(kind);

        let (mut groups, mut quads, mut next) =
            (Vec::new(), vec![0; table.infosets().len()], ALIGN);
        for alike in choices.chunk_by(|a, b| kind(a) == kind(b)) {
            let ((height, actions), start) = (kind(&alike[0]), next);
            for infoset in alike {
                quads[infoset.index()] = next as u32;
                next += actions.div_ceil(QUAD);
            }
            groups.push(Group {
                actions,
                last: height.0 == 0,
                quads: start..next,
            });
            next = next.next_multiple_of(ALIGN);
        }
        let slots = slots_by_sequence(table, |infoset, action| {
            quads[infoset.index()] * QUAD as u32 + action as u32
        });
        let mut sites = vec![Site::default(); next];
        for infoset in choices {
            sites[quads[infoset.index()] as usize] = Site {
                parent: slots[table.parent(infoset).index()],
                cells: table.cells_at(infoset).start as u32,
                blockers: table.blocking_sequences(infoset).len() as u32,
                salt: salt(player, infoset),
            };
        }
        (
            Self {
                groups,
                sites,
                quads,
                first_slot,
            },
            slots,
        )
    }

    /// The most actions at one infoset.
    pub fn most_actions(&self) -> usize {
        self.groups
            .iter()
            .map(|group| group.actions)
            .max()
            .unwrap_or(0)
    }
}
