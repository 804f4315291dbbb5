//! What the registry knows about a family of games.

use icfr_game::built_in::{FastRules, compile_fast};
use icfr_game::{Game, GameError, Limits, Watcher};

use crate::CatalogError;
use crate::arguments::{Arguments, Parameter};

/// Ends the pattern of a short name that gives the first two parameters, players and ranks.
const PLAYERS_AND_RANKS: &str = "p.r";

/// Games that share their rules and differ in their parameters.
#[derive(Debug)]
pub struct Family {
    /// The word that starts a long name.
    pub name: &'static str,
    /// The pattern of its short names, such as `Kp.r` for p players and r ranks, or `BS`. The
    /// parameters that it leaves out have their defaults.
    pub short: Option<&'static str>,
    /// What the game is, in one line.
    pub summary: &'static str,
    /// Its parameters, in the order of a canonical name.
    pub parameters: &'static [Parameter],
    pub(crate) rules: fn(&mut Arguments) -> Result<Box<dyn AnyRules>, CatalogError>,
}

impl Family {
    /// No values yet, for the name that errors show as `game`.
    pub(crate) fn arguments(&'static self, game: String) -> Arguments {
        Arguments::new(self.parameters, game, |values| {
            self.short_name(values).unwrap_or_else(|| {
                let pairs = self.parameters.iter().zip(values);
                let pairs: Vec<_> = pairs
                    .map(|(it, value)| format!("{}={value}", it.name))
                    .collect();
                format!("{}({})", self.name, pairs.join(","))
            })
        })
    }

    /// The letters that start a short name, and how many parameters follow them.
    pub(crate) fn short_form(&self) -> Option<(&'static str, usize)> {
        let pattern = self.short?;
        let letters = pattern.strip_suffix(PLAYERS_AND_RANKS);
        Some(letters.map_or((pattern, 0), |letters| (letters, 2)))
    }

    /// The short name of the game with these canonical `values`, if it has one.
    fn short_name(&self, values: &[&str]) -> Option<String> {
        let (letters, shown) = self.short_form()?;
        let mut hidden = self.parameters.iter().zip(values).skip(shown);
        hidden
            .all(|(parameter, &value)| parameter.default == value)
            .then(|| format!("{letters}{}", values[..shown].join(".")))
    }

    pub(crate) fn default_short_name(&self) -> Option<String> {
        let defaults: Vec<_> = self.parameters.iter().map(|it| it.default).collect();
        self.short_name(&defaults)
    }
}

/// [`FastRules`] with the type of their state hidden, so that one registry holds them all.
pub(crate) trait AnyRules {
    fn name(&self) -> String;
    fn compile(&self, limits: Limits, watcher: Watcher) -> Result<Game, GameError>;
    #[cfg(test)]
    fn compile_checked(&self) -> Result<Game, GameError>;
}

impl<R: FastRules> AnyRules for R {
    fn name(&self) -> String {
        self.title()
    }

    fn compile(&self, limits: Limits, watcher: Watcher) -> Result<Game, GameError> {
        compile_fast(self, limits, watcher)
    }

    #[cfg(test)]
    fn compile_checked(&self) -> Result<Game, GameError> {
        icfr_game::compile(&icfr_game::built_in::Checked(self), Limits::default())
    }
}
