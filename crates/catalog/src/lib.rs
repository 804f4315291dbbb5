//! The built-in games, and the parser of their names.
//!
//! A name is short (`K3.3`, `BS`) or long (`leduc(players=2,suits=2,raises=2)`), in any letter case.
//! Every parameter of a long name is optional, and [`families`] lists them.
//!
//! ```
//! let game = icfr_catalog::load("kuhn(players=3, ranks=4)", icfr_game::Limits::default())?;
//! assert_eq!((game.title(), game.leaves().len()), ("K3.4", 312));
//! # Ok::<(), icfr_catalog::CatalogError>(())
//! ```

mod arguments;
mod error;
mod family;
mod games;
mod name;

use icfr_control::Control;
use icfr_game::{Game, Limits};

use arguments::Arguments;
use error::Result;

pub use arguments::Parameter;
pub use error::CatalogError;
pub use family::Family;

/// Compiles the game called `name`. Its title is its [`canonical_name`].
pub fn load(name: &str, limits: Limits) -> Result<Game, CatalogError> {
    load_with(name, &limits.control())
}

/// [`load`], on the threads of `control` and within its time and memory budget.
pub fn load_with(name: &str, control: &Control) -> Result<Game, CatalogError> {
    let (game, rules) = name::parse(name)?;
    rules.compile(&game, control).map_err(|fault| {
        let error = fault.into();
        CatalogError::Compile { game, error }
    })
}

/// Checks `name` without compiling the game, and gives the spelling that all its names share: the
/// short name if it has one, or else the long name with every parameter.
///
/// ```
/// use icfr_catalog::canonical_name;
///
/// assert_eq!(canonical_name("Battleship(shots=3)")?, "BS");
/// assert_eq!(canonical_name("leduc(raises=2)")?, "leduc(players=3,ranks=3,suits=3,raises=2)");
/// # Ok::<(), icfr_catalog::CatalogError>(())
/// ```
pub fn canonical_name(name: &str) -> Result<String, CatalogError> {
    Ok(name::parse(name)?.0)
}

/// Every family of built-in games.
pub fn families() -> &'static [Family] {
    games::FAMILIES
}
