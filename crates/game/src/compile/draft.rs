//! What every way of compiling gathers beside the tree, and the limits on all of it.

use icfr_control::{Control, Reservation};

use super::infosets::PlayerDraft;
use crate::game::Cache;
use crate::numbers::Sources;
use crate::size::cost::{self, TableSize, ViewSize};
use crate::storage::columns::Columns;
use crate::storage::labels::Labels;
use crate::storage::tree::Tree;
use crate::{Fault, Game, check};

pub(crate) struct GameDraft {
    title: String,
    names: Vec<String>,
    pub labels: Labels,
    pub players: Vec<PlayerDraft>,
    pub sources: Sources,
    pub control: Control,
    memory: Reservation,
}

impl GameDraft {
    pub fn new(title: &str, names: Vec<String>, control: &Control) -> Self {
        Self {
            title: title.to_owned(),
            players: names.iter().map(|_| PlayerDraft::default()).collect(),
            names,
            labels: Labels::default(),
            sources: Sources::default(),
            control: control.clone(),
            memory: control.reserve_nothing(),
        }
    }

    /// The bytes of the labels and the sources.
    #[inline]
    pub fn listed_bytes(&self) -> u64 {
        self.labels.bytes() + self.sources.bytes()
    }

    /// Reserves the memory of the draft and of a tree of `stored` bytes, unless the work has to end.
    pub fn reserve(&mut self, stored: u64) -> Result<(), Fault> {
        self.control.check()?;
        let tables = self.players.iter().map(|it| it.size_so_far().table_bytes());
        let needed = stored + self.listed_bytes() + tables.sum::<u64>();
        (self.memory.resize(needed)).map_err(|over| Fault::memory("its tree", over))
    }

    /// Checks that the infosets so far leave room for a seed, with a tree of `stored` bytes.
    pub fn check_seed(&self, stored: u64) -> Result<Vec<TableSize>, Fault> {
        let sizes: Vec<_> = self.players.iter().map(PlayerDraft::size).collect();
        sizes.iter().try_for_each(|it| check::cells(it.cells))?;
        let tables = sizes.iter().map(|it| it.table_bytes() + it.seed_bytes());
        let more = (stored + tables.sum::<u64>()).saturating_sub(self.memory.bytes());
        check::memory(&self.control, cost::WITH_REGRETS, more).map(|()| sizes)
    }

    pub fn build_tree(&mut self, mut columns: Columns, rows: Vec<u32>) -> Result<Tree, Fault> {
        self.labels.seal();
        columns.seal();
        // The tree adds three numbers to each step of a shape, and a chance to each row.
        let added = 12 * columns.shapes.items().len() + 8 * rows.len() / columns.width();
        self.reserve(columns.bytes() + (4 * rows.len() + added) as u64)?;
        Ok(Tree::new(columns, rows, &self.control)?)
    }

    /// Compiles the tables, if they fit with one seed. `views` may be known from an estimate.
    pub fn finish(mut self, mut tree: Tree, views: Option<Vec<ViewSize>>) -> Result<Game, Fault> {
        let listed = tree.bytes() + cost::node_array(tree.nodes().into()) + self.listed_bytes();
        let (sizes, control) = (self.check_seed(listed)?, &self.control);
        let stored = listed + sizes.iter().map(TableSize::table_bytes).sum::<u64>();
        let seed: u64 = sizes.iter().map(TableSize::seed_bytes).sum();
        let refuse = |over| Fault::memory(cost::WITH_REGRETS, over);
        self.memory.resize(stored).map_err(refuse)?;

        let mut tables = Vec::with_capacity(sizes.len());
        for (player, (draft, size)) in self.players.into_iter().zip(&sizes).enumerate() {
            tables.push(draft.into_table(size, &mut tree.columns.players[player], control)?);
        }
        let game = Game {
            cache: Cache::new(tables.len(), views),
            title: self.title,
            names: self.names,
            labels: self.labels,
            sources: self.sources,
            tree,
            tables,
            stored,
        };
        if game.bytes_of_views(|_| game.largest_view()) + seed > control.spare() {
            // Estimating the views holds a node of each piece at once.
            self.memory
                .grow(56 * u64::from(game.tree.pieces()))
                .map_err(refuse)?;
            game.prepare(control)?;
            self.memory
                .resize(game.table_bytes() + seed)
                .map_err(refuse)?;
        }
        Ok(game)
    }
}
