//! What the registry knows about a family of games.

use icfr_control::Control;
use icfr_game::built_in::{FastRules, compile_fast};
use icfr_game::{Fault, Game};

use crate::arguments::{Arguments, Parameter};
use crate::error::Result;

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
    pub(crate) rules: fn(&mut Arguments) -> Result<Box<dyn AnyRules>>,
}

impl Family {
    /// The canonical name of the game of these `arguments`, and its rules.
    pub(crate) fn game(&self, mut arguments: Arguments) -> Result<(String, Box<dyn AnyRules>)> {
        let rules = (self.rules)(&mut arguments)?;
        let values = arguments.values();
        let pairs = self.parameters.iter().zip(&values);
        let pairs: Vec<_> = pairs.map(|(it, text)| [it.name, text].join("=")).collect();
        let long = format!("{}({})", self.name, pairs.join(","));
        Ok((self.short_name(&values).unwrap_or(long), rules))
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
    fn compile(&self, title: &str, control: &Control) -> Result<Game, Fault>;
    #[cfg(test)]
    fn compile_checked(&self) -> Game;
}

impl<R: FastRules<State: Send> + Sync> AnyRules for R {
    fn compile(&self, title: &str, control: &Control) -> Result<Game, Fault> {
        compile_fast(title, self, control)
    }

    #[cfg(test)]
    fn compile_checked(&self) -> Game {
        icfr_game::compile_with(&icfr_game::built_in::Checked(self), &Control::new()).unwrap()
    }
}
