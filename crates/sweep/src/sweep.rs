//! A sweep with its games loaded.

use icfr_game::Limits;
use icfr_learn::Entrant;

use crate::checks::{first_repeat, require};
use crate::{NamedGame, Payoffs, Settings, SweepError};

/// Games × algorithms × seeds, ready to run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sweep {
    /// The games, with distinct names.
    pub games: Vec<NamedGame>,
    /// What decides the results.
    pub settings: Settings,
    /// Your own algorithms, which run after those of the settings. With one here, those may be none.
    pub entrants: Vec<Entrant>,
    /// A further experiment, whose rows go to `payoffs.csv`.
    pub payoffs: Option<Payoffs<NamedGame>>,
    /// The memory for the games and the seeds in progress. Fewer seeds run at once if more would pass it.
    pub limits: Limits,
}

impl Sweep {
    /// A sweep of `games`, with the default memory limit.
    pub fn new(games: Vec<NamedGame>, settings: Settings) -> Self {
        Self {
            games,
            settings,
            entrants: Vec::new(),
            payoffs: None,
            limits: Limits::default(),
        }
    }

    /// What the user should know before the sweep runs.
    pub fn notes(&self) -> Vec<String> {
        let note = |named: &NamedGame| {
            let rounding = crate::agreement::rounding(&named.game);
            let target = self.settings.target_gap.filter(|&it| it < rounding)?;
            Some(format!(
                "the target gap {} is below what floating point can certify in {}, whose \
                 largest payoff is rounded by about {rounding:.0e}; a run may end without meeting it",
                icfr_text::number(target),
                icfr_text::printable(&named.name)
            ))
        };
        let games = self.settings.target_gap.iter().flat_map(|_| &self.games);
        games.filter_map(note).collect()
    }

    /// Every algorithm, in the order of the results.
    pub(crate) fn all_entrants(&self) -> Vec<Entrant> {
        let own = self.entrants.iter().cloned();
        self.settings.entrants().chain(own).collect()
    }

    pub(crate) fn all_games(&self) -> impl Iterator<Item = &NamedGame> {
        self.games
            .iter()
            .chain(self.payoffs.iter().map(|payoffs| &payoffs.game))
    }

    pub(crate) fn check(&self) -> Result<(), SweepError> {
        self.settings.check_numbers()?;
        crate::entrants::check(&self.all_entrants())?;
        let names: Vec<_> = self.games.iter().map(|named| &named.name).collect();
        require(!names.is_empty(), "games", "must name at least one game")?;
        if let Some(at) = first_repeat(&names) {
            let problem = format!("names {:?} twice", names[at]);
            return Err(SweepError::setting("games", problem));
        }
        let Some(payoffs) = &self.payoffs else {
            return Ok(());
        };
        let (name, game) = (&payoffs.game.name, &payoffs.game.game);
        let problem = format!("needs two players, and {name} has {}", game.players());
        require(game.players() == 2, "payoffs.game", &problem)?;
        let mut namesakes = self.games.iter().filter(|other| other.name == *name);
        let is_same = namesakes.all(|other| other.game.fingerprint() == game.fingerprint());
        let problem = format!("shares the name {name:?} with a different game");
        require(is_same, "payoffs.game", &problem)?;
        payoffs.check(self.settings.first_seed)
    }
}
