//! A game from a name or a path.

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use icfr_control::Control;
use icfr_game::{Game, Limits};

use crate::SweepError;

/// A compiled game, with the name that results give it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NamedGame {
    /// A built-in game's canonical name, or a file's name without its folder.
    pub name: String,
    /// The game.
    pub game: Arc<Game>,
    /// What was adjusted in reading its file, for the user to see.
    pub notes: Vec<String>,
    pub(crate) compile_time: Duration,
}

impl NamedGame {
    /// Gives `game` a name.
    pub fn new(name: &str, game: impl Into<Arc<Game>>) -> Self {
        Self {
            name: name.to_owned(),
            game: game.into(),
            notes: Vec::new(),
            compile_time: Duration::ZERO,
        }
    }

    /// Compiles the built-in game of this name, or reads the Gambit file at this path.
    pub fn load(name_or_path: impl AsRef<Path>, limits: Limits) -> Result<Self, SweepError> {
        Self::load_with(name_or_path, &limits.control())
    }

    /// [`Self::load`], under the limits of `control`.
    pub fn load_with(
        name_or_path: impl AsRef<Path>,
        control: &Control,
    ) -> Result<Self, SweepError> {
        let (path, start) = (name_or_path.as_ref(), Instant::now());
        let mut named = if Self::is_file(path) {
            let loaded = icfr_gambit::read_with(path, control)?;
            let name = path.file_name().unwrap_or(path.as_os_str());
            Self {
                notes: loaded.notes,
                ..Self::new(&name.to_string_lossy(), loaded.game)
            }
        } else {
            let game = Arc::new(icfr_catalog::load_with(&path.to_string_lossy(), control)?);
            Self::new(game.title(), game.clone())
        };
        named.compile_time = start.elapsed();
        Ok(named)
    }

    /// About how far floating point rounds the largest payoff.
    #[doc(hidden)]
    pub fn rounding(&self) -> f64 {
        crate::agreement::rounding(&self.game)
    }

    /// Whether [`Self::load`] takes this for a path. A built-in game wins over a file of its name.
    pub fn is_file(name_or_path: impl AsRef<Path>) -> bool {
        let path = name_or_path.as_ref();
        let extension = path.extension().unwrap_or_default();
        let is_format = |format| extension.eq_ignore_ascii_case(format);
        let name = icfr_catalog::canonical_name(&path.to_string_lossy());
        let is_unknown = matches!(name, Err(icfr_catalog::CatalogError::UnknownGame { .. }));
        let has_folder = path.components().count() > 1;
        ["efg", "nfg", "gbt", "gz"].into_iter().any(is_format)
            || is_unknown && has_folder
            || (is_unknown || has_folder) && path.is_file()
    }
}
