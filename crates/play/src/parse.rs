//! Checks one line of a play file, straight into a profile.
//!
//! No JSON tree is built: it would be slow, and would hide repeated keys.

use std::fmt;

use icfr_control::{Control, Pace};
use icfr_game::{Game, InfosetId, PlayerTable, Profile};
use icfr_text::{Quoting, plain, unpasted, whole};
use serde::de::{self, DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};

use crate::format::LARGEST_WEIGHT;
use crate::json::{Any, Key, Number, json_fault};
use crate::names::{self, quote};
use crate::support::support;
use crate::{PlayError, PlayFault};

/// Probabilities whose sum is this close to 1 are normalised, whatever their digits.
const ROUNDED: f64 = 1e-5 + 1e-12;

const WEIGHT: &str = "weight";
const STRATEGIES: &str = "strategies";

/// The profile that the `strategies` value of one line describes, under the checks of
/// [`read`](crate::read).
pub fn parse_profile(game: &Game, strategies: &serde_json::Value) -> Result<Profile, PlayError> {
    let control = Control::new();
    let mut parser = Parser::new(game, &control);
    let parsed = Any(ProfileVisitor(&mut parser)).deserialize(strategies);
    let fault = |error| parser.fault.unwrap_or_else(|| json_fault(&error));
    parsed.map_err(|error| fault(error).at(None, None))?;
    Ok(parser.profile)
}

pub(crate) struct Parser<'a> {
    game: &'a Game,
    pace: Pace<'a>,
    /// For each player, [`by_small_number`].
    infosets: Vec<Vec<Option<InfosetId>>>,
    uniform: Profile,
    profile: Profile,
    /// Which infosets of the current player the line has given.
    given: Vec<bool>,
    /// How many of the line's choices are positions, and how many are lists.
    positions: usize,
    lists: usize,
    /// Why parsing stopped, since serde's errors carry only text.
    fault: Option<PlayFault>,
}

impl<'a> Parser<'a> {
    pub fn new(game: &'a Game, control: &'a Control) -> Self {
        let uniform = Profile::uniform(game);
        let infosets = |player| by_small_number(game.player(player));
        Self {
            game,
            pace: control.pace(1 << 16),
            infosets: (0..game.players()).map(infosets).collect(),
            profile: uniform.clone(),
            uniform,
            given: Vec::new(),
            positions: 0,
            lists: 0,
            fault: None,
        }
    }

    /// About the most that a parser takes.
    pub fn bytes(game: &Game) -> u64 {
        let tables = game.tables().iter();
        let bytes = tables.map(|it| 16 * (it.sequences().len() + it.infosets().len()));
        bytes.sum::<usize>() as u64
    }

    /// Parses a line into [`Self::profile`], and returns its weight.
    pub fn line(&mut self, text: &str) -> Result<f64, PlayFault> {
        unpasted(text, Quoting::Double, |text| self.plain_line(text))
    }

    fn plain_line(&mut self, text: &str) -> Result<f64, PlayFault> {
        (self.positions, self.lists) = (0, 0);
        let mut json = serde_json::Deserializer::from_str(text);
        let weight = Any(LineVisitor(self)).deserialize(&mut json);
        let weight = weight.and_then(|weight| json.end().map(|()| weight));
        weight.map_err(|error| {
            // A cut inside a number leaves another number, which may be refused before the cut is seen.
            let is_cut = || serde_json::from_str::<IgnoredAny>(text).is_err_and(|it| it.is_eof());
            match self.fault.take() {
                Some(PlayFault::Cancelled) => PlayFault::Cancelled,
                _ if error.is_eof() || is_cut() => PlayFault::CutOff,
                fault => fault.unwrap_or_else(|| json_fault(&error)),
            }
        })
    }

    /// The profile of the last line.
    pub fn profile(&self) -> &Profile {
        &self.profile
    }

    /// Whether few of the last line's choices are mixed.
    pub fn is_nearly_pure(&self) -> bool {
        self.lists * 4 <= self.positions
    }

    #[inline]
    fn find(&self, player: usize, key: &str) -> Option<InfosetId> {
        let number: u64 = key.parse().ok().or_else(|| whole(&plain(key)))?;
        let listed = self.infosets[player].get(usize::try_from(number).unwrap_or(usize::MAX));
        listed.map_or_else(
            || self.game.player(player).infoset_numbered(number),
            |it| *it,
        )
    }

    #[cold]
    fn refuse<T, E: de::Error>(&mut self, fault: PlayFault) -> Result<T, E> {
        self.fault = Some(fault);
        Err(E::custom("refused"))
    }
}

/// A player's infosets by number, up to as many as there are. Numbers usually run from 1, and then need
/// no search.
fn by_small_number(table: &PlayerTable) -> Vec<Option<InfosetId>> {
    let mut all = vec![None; table.infosets().len() + 1];
    for infoset in table.infosets() {
        if table.number(infoset) < all.len() as u64 {
            all[table.number(infoset) as usize] = Some(infoset);
        }
    }
    all
}

/// Refuses the line with a fault that names the `player` and the `infoset`, and has these other fields.
macro_rules! refuse_at {
    ($parser:expr, $player:expr, $infoset:expr, $fault:ident { $($field:ident),* }) => {{
        let (player, infoset) = ($player + 1, names::infoset($parser.game, $player, $infoset));
        $parser.refuse(PlayFault::$fault { player, infoset, $($field),* })
    }};
}

/// A whole line, whose value is its weight.
struct LineVisitor<'p, 'a>(&'p mut Parser<'a>);

impl<'de> Visitor<'de> for LineVisitor<'_, '_> {
    type Value = f64;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "an object with {WEIGHT:?} and {STRATEGIES:?}")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<f64, A::Error> {
        let parser = self.0;
        let (mut weight, mut strategies) = (None, None);
        while let Some(Key(key)) = map.next_key()? {
            match &*key {
                WEIGHT if weight.is_none() => {
                    weight = Some(map.next_value_seed(Any(Number("the weight")))?);
                }
                STRATEGIES if strategies.is_none() => {
                    strategies = Some(map.next_value_seed(Any(ProfileVisitor(parser)))?);
                }
                WEIGHT => return parser.refuse(PlayFault::RepeatedKey { key: WEIGHT }),
                STRATEGIES => return parser.refuse(PlayFault::RepeatedKey { key: STRATEGIES }),
                "format" => return parser.refuse(PlayFault::SecondHeader),
                key => {
                    let nearest = icfr_text::nearest(key, [WEIGHT, STRATEGIES]);
                    let key = quote(key);
                    return parser.refuse(PlayFault::UnknownKey { key, nearest });
                }
            }
        }
        parser.refuse(match (weight, strategies) {
            (None, _) => PlayFault::MissingKey { key: WEIGHT },
            (_, None) => PlayFault::MissingKey { key: STRATEGIES },
            (Some(weight), _) if weight <= 0.0 => PlayFault::Weight { weight },
            (Some(weight), _) if weight > LARGEST_WEIGHT => PlayFault::WeightTooLarge { weight },
            (Some(weight), _) => return Ok(weight),
        })
    }
}

/// The list of the players' strategies.
struct ProfileVisitor<'p, 'a>(&'p mut Parser<'a>);

impl<'de> Visitor<'de> for ProfileVisitor<'_, '_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list with an object for each player")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        let parser = self.0;
        let players = parser.game.players();
        let mut found = 0;
        for player in 0..players {
            match list.next_element_seed(Any(StrategyVisitor { parser, player }))? {
                Some(()) => found += 1,
                None => break,
            }
        }
        while found >= players && list.next_element::<IgnoredAny>()?.is_some() {
            found += 1;
        }
        if found != players {
            return parser.refuse(PlayFault::PlayerCount { found, players });
        }
        Ok(())
    }
}

/// One player's choices, by infoset number.
struct StrategyVisitor<'p, 'a> {
    parser: &'p mut Parser<'a>,
    player: usize,
}

impl<'de> Visitor<'de> for StrategyVisitor<'_, '_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let player = self.player + 1;
        write!(f, "an object with the choices of player {player}")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let Self { parser, player } = self;
        let table = parser.game.player(player);
        let uniform = parser.uniform.strategy(player);
        parser.profile.strategy_mut(player).copy_from_slice(uniform);
        parser.given.clear();
        parser.given.resize(table.infosets().len(), false);
        while let Some(Key(key)) = map.next_key()? {
            if parser.pace.step(1).is_err() {
                return parser.refuse(PlayFault::Cancelled);
            }
            let Some(infoset) = parser.find(player, &key) else {
                let (player, key) = (player + 1, quote(&key));
                return parser.refuse(PlayFault::UnknownInfoset { player, key });
            };
            if std::mem::replace(&mut parser.given[infoset.index()], true) {
                return refuse_at!(parser, player, infoset, RepeatedInfoset {});
            }
            map.next_value_seed(Any(ChoiceVisitor {
                parser,
                player,
                infoset,
            }))?;
        }
        let mut reached = support(table, parser.profile.strategy(player)).into_iter();
        match reached.find(|&it| !parser.given[it.index()] && table.actions(it) > 1) {
            Some(infoset) => refuse_at!(parser, player, infoset, MissingChoice {}),
            None => Ok(()),
        }
    }
}

/// The position or the probabilities at one infoset.
struct ChoiceVisitor<'p, 'a> {
    parser: &'p mut Parser<'a>,
    player: usize,
    infoset: InfosetId,
}

impl ChoiceVisitor<'_, '_> {
    fn actions(&self) -> usize {
        self.parser.game.player(self.player).actions(self.infoset)
    }

    fn refuse_position<E: de::Error>(self, position: String) -> Result<(), E> {
        let (player, infoset, actions) = (self.player, self.infoset, self.actions());
        refuse_at!(self.parser, player, infoset, Action { position, actions })
    }
}

impl<'de> Visitor<'de> for ChoiceVisitor<'_, '_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let number = self.parser.game.player(self.player).number(self.infoset);
        let player = self.player + 1;
        write!(
            f,
            "an action's position or a list of probabilities at infoset {number} of player {player}"
        )
    }

    fn visit_u64<E: de::Error>(self, position: u64) -> Result<(), E> {
        if !(1..=self.actions() as u64).contains(&position) {
            return self.refuse_position(position.to_string());
        }
        self.parser.positions += 1;
        let (profile, action) = (&mut self.parser.profile, position as usize - 1);
        profile.set_action(self.parser.game, self.player, self.infoset, action);
        Ok(())
    }

    fn visit_i64<E: de::Error>(self, position: i64) -> Result<(), E> {
        self.visit_f64(position as f64)
    }

    fn visit_f64<E: de::Error>(self, position: f64) -> Result<(), E> {
        if f64::from(position as u32) == position {
            return self.visit_u64(position as u64);
        }
        self.refuse_position(format!("{position:?}").trim_end_matches(".0").to_owned())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        let (parser, player, infoset) = (self.parser, self.player, self.infoset);
        parser.lists += 1;
        let mix = parser.profile.at_mut(parser.game, player, infoset);
        let (actions, mut found) = (mix.len(), 0);
        while let Some(probability) = list.next_element_seed(Any(Number("a probability")))? {
            if probability < 0.0 {
                return refuse_at!(parser, player, infoset, NegativeProbability { probability });
            }
            if let Some(slot) = mix.get_mut(found) {
                *slot = probability;
            }
            found += 1;
        }
        if found != actions {
            return refuse_at!(parser, player, infoset, ProbabilityCount { found, actions });
        }
        let sum: f64 = mix.iter().sum();
        let words = || mix.iter().map(f64::to_string).collect::<Vec<_>>();
        if (sum - 1.0).abs() > ROUNDED && !icfr_text::rounding_explains(&words(), sum) {
            return refuse_at!(parser, player, infoset, ProbabilitySum { sum });
        }
        if let Some(sum) = icfr_gap::divisor(sum) {
            mix.iter_mut().for_each(|probability| *probability /= sum);
        }
        Ok(())
    }
}
