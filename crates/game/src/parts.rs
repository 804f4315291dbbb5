//! What every way of compiling gathers beside the tree, and the limits on all of it.

use crate::cost::{self, TableSize, ViewSize};
use crate::labels::Labels;
use crate::numbers::Sources;
use crate::player::{Draft, PlayerTable};
use crate::tree::Tree;
use crate::{Fault, Game, GameError, Limits};

pub(crate) struct Parts {
    pub title: String,
    pub names: Vec<String>,
    pub limits: Limits,
    pub labels: Labels,
    pub drafts: Vec<Draft>,
    pub sources: Sources,
}

impl Parts {
    pub fn new(title: &str, names: Vec<String>, limits: Limits) -> Self {
        Self {
            title: title.to_owned(),
            drafts: names.iter().map(|_| Draft::default()).collect(),
            labels: Labels::default(),
            sources: Sources::default(),
            names,
            limits,
        }
    }

    /// The bytes of the labels and the sources.
    #[inline]
    pub fn listed_bytes(&self) -> u64 {
        self.labels.bytes() + self.sources.bytes()
    }

    /// Checks a tree that has these `nodes` so far, in `stored` bytes. Gives the bytes left.
    pub fn check_growth(&self, nodes: u64, stored: u64) -> Result<u64, Fault> {
        let tables = self
            .drafts
            .iter()
            .map(|draft| draft.size_so_far().table_bytes());
        let needed = stored + self.listed_bytes() + tables.sum::<u64>();
        let left = self.limits.spare("its tree", needed)?;
        cost::check_nodes(nodes as f64)?;
        Ok(left)
    }

    /// Compiles the tables, if they fit with one seed. `views` may be known from an estimate.
    pub fn finish(
        mut self,
        mut tree: Tree,
        views: Option<Vec<ViewSize>>,
    ) -> Result<Game, GameError> {
        self.labels.seal();
        let sizes: Vec<_> = self.drafts.iter().map(Draft::size).collect();
        sizes.iter().try_for_each(TableSize::check_cells)?;
        let sum =
            |bytes: fn(&TableSize) -> u64| sizes.iter().map(bytes).fold(0, u64::saturating_add);
        let (tables, seed) = (sum(TableSize::table_bytes), sum(TableSize::seed_bytes));
        let stored = (tree.bytes() + self.listed_bytes()).saturating_add(tables);
        self.limits
            .spare(cost::WITH_REGRETS, stored.saturating_add(seed))?;

        let mut tables = Vec::with_capacity(sizes.len());
        for (player, draft) in self.drafts.into_iter().enumerate() {
            let (table, moved) = PlayerTable::new(&draft);
            tree.renumber(player, &moved);
            tables.push(table);
        }
        let game = Game::new(
            self.title,
            self.names,
            tree,
            (self.labels, self.sources),
            tables,
            stored,
            views,
        );
        if game.most_table_bytes() + seed > self.limits.memory {
            self.limits
                .spare(cost::WITH_REGRETS, game.table_bytes() + seed)?;
        }
        Ok(game)
    }
}
