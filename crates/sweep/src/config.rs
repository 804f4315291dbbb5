//! A sweep as a TOML file.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::Duration;

use icfr_control::Control;
use icfr_game::Limits;
use icfr_learn::Algorithm;
use icfr_text::{Quoting, plain};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::checks::first_repeat;
use crate::{NamedGame, Payoffs, Settings, Sweep, SweepError};

const VERSION: u64 = 1;
const MOST_BYTES: u64 = 1 << 20;
const KEYS: &[&str] = &[
    "version",
    "games",
    "algorithms",
    "minimizer",
    "weight_power",
    "iterations",
    "seeds",
    "first_seed",
    "target_gap",
    "time_limit",
    "save_play",
    "points_per_decade",
    "optima",
    "max_memory",
    "payoffs",
];
const PAYOFFS_KEYS: &[&str] = &["game", "seeds", "iterations"];

/// A sweep whose games are not loaded yet.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Config {
    /// Names of built-in games, and paths.
    pub games: Vec<PathBuf>,
    /// What decides the results.
    pub settings: Settings,
    /// The `[payoffs]` table.
    pub payoffs: Option<Payoffs<PathBuf>>,
    /// The memory limit.
    pub limits: Limits,
}

/// A cause, and the bytes of the config that it is about.
type Refusal = (Range<usize>, String);
type Value<'a> = Spanned<DeValue<'a>>;

impl Config {
    /// Reads a config. Paths in it start from its folder.
    pub fn read(path: &Path) -> Result<Self, SweepError> {
        Self::parse(&icfr_text::read(path, MOST_BYTES)?, path)
    }

    /// Reads the text of a config as if it were the file at `path`.
    pub fn parse(text: &str, path: &Path) -> Result<Self, SweepError> {
        Self::parse_plain(text, path).or_else(|_| {
            icfr_text::unpasted(text, Quoting::Toml, |text| Self::parse_plain(text, path))
        })
    }

    fn parse_plain(text: &str, path: &Path) -> Result<Self, SweepError> {
        let parsed = DeTable::parse(text)
            .map_err(|error| (error.span().unwrap_or(0..0), error.message().to_owned()));
        let folder = path.parent().unwrap_or(Path::new(""));
        parsed
            .and_then(|table| Self::from_table(table.get_ref(), folder))
            .map_err(|(span, cause)| {
                let before = text.bytes().take(span.start);
                let line = 1 + before.filter(|&byte| byte == b'\n').count();
                SweepError::file(path, Some(line as u64), icfr_text::printable(&cause))
            })
    }

    fn from_table(table: &DeTable, folder: &Path) -> Result<Self, Refusal> {
        if let Some(version) = table.get("version")
            && whole(version)? != VERSION
        {
            let cause =
                format!("this icfr reads configs of version {VERSION}; a newer one may read this");
            return Err((version.span(), cause));
        }
        check_keys(table, KEYS)?;
        let missing = r#"the key "games" is missing, as in games = ["K3.3"]"#;
        let games = table.get("games").ok_or((0..0, missing.to_owned()))?;
        let names = list(games)?;
        let paths = names.iter().map(|name| game(name, folder));
        let mut config = Self {
            games: paths.collect::<Result<_, _>>()?,
            settings: Settings {
                algorithms: algorithms(table)?,
                ..Settings::default()
            },
            payoffs: None,
            limits: Limits::default(),
        };
        if config.games.is_empty() {
            return Err((games.span(), "games must name at least one game".to_owned()));
        }
        if let Some(name) = first_repeat(&config.games).map(|at| &names[at]) {
            let cause = format!("games names {:?} twice", string(name)?);
            return Err((name.span(), cause));
        }
        let settings = &mut config.settings;
        for (key, value) in table {
            match key.get_ref().as_ref() {
                "iterations" => settings.iterations = whole(value)?,
                "seeds" => settings.seeds = whole(value)?,
                "first_seed" => settings.first_seed = whole(value)?,
                "target_gap" => settings.target_gap = Some(real(value)?),
                "time_limit" => settings.time_limit = Some(seconds(value)?),
                "save_play" => settings.save_play = flag(value)?,
                "points_per_decade" => settings.points_per_decade = small(value)?,
                "optima" => settings.optima = flag(value)?,
                "max_memory" => config.limits = Limits::with_memory(memory(value)?),
                "payoffs" => config.payoffs = Some(payoffs(value, folder)?),
                _ => {}
            }
        }
        settings.open_ended = table.get("iterations").is_none()
            && settings.algorithms.iter().any(|it| it.chooses_play());
        let at_key = |error: SweepError| {
            let span = span_of_setting(table, &error);
            (span.unwrap_or(0..0), error.to_string())
        };
        settings.check().map_err(at_key)?;
        if let Some(payoffs) = &config.payoffs {
            payoffs.check(settings.first_seed).map_err(at_key)?;
        }
        Ok(config)
    }

    /// Compiles the games.
    pub fn load(&self) -> Result<Sweep, SweepError> {
        self.load_from(&Control::new(), |path, control| {
            NamedGame::load_with(path, control)
        })
    }

    /// [`Self::load`], with each game from `load`. The control that it gets counts the earlier games.
    #[doc(hidden)]
    pub fn load_from(
        &self,
        control: &Control,
        mut load: impl FnMut(&Path, &Control) -> Result<NamedGame, SweepError>,
    ) -> Result<Sweep, SweepError> {
        let (control, mut held) = (&control.with_memory(self.limits.memory), Vec::new());
        let mut sweep = Sweep::new(Vec::new(), self.settings.clone());
        sweep.limits = self.limits;
        for (at, path) in self.games.iter().enumerate() {
            let mut named = load(path, control)?;
            held.extend(crate::memory::hold([&named], control)?);
            // Files of one name in different folders are told apart by their place in the list.
            let taken = sweep.games.iter().any(|other| other.name == named.name);
            if taken && NamedGame::is_file(path) && !self.games[..at].contains(path) {
                named.name = format!("{} ({})", named.name, at + 1);
            }
            sweep.games.push(named);
        }
        if let Some(payoffs) = &self.payoffs {
            sweep.payoffs = Some(payoffs.on(load(&payoffs.game, control)?));
        }
        Ok(sweep)
    }
}

fn span_of_setting(table: &DeTable, error: &SweepError) -> Option<Range<usize>> {
    let SweepError::Setting { key, .. } = error else {
        return None;
    };
    let value = match key.split_once('.') {
        Some((outer, inner)) => table.get(outer)?.get_ref().get(inner)?,
        None => table.get(*key)?,
    };
    Some(value.span())
}

fn check_keys(table: &DeTable, known: &[&str]) -> Result<(), Refusal> {
    let unknown = table
        .keys()
        .filter(|key| !known.contains(&key.get_ref().as_ref()));
    let Some(key) = unknown.min_by_key(|key| key.span().start) else {
        return Ok(());
    };
    let advice = match icfr_text::nearest(key.get_ref(), known.iter().copied()) {
        Some(nearest) => format!("the nearest known key is {nearest:?}"),
        None => format!("the keys here are {}", known.join(", ")),
    };
    let cause = format!("unknown key {:?}; {advice}", key.get_ref());
    Err((key.span(), cause))
}

fn algorithms(table: &DeTable) -> Result<Vec<Algorithm>, Refusal> {
    let at = |value: &Value, error: icfr_learn::AlgorithmError| (value.span(), error.to_string());
    let refine = |mut algorithm: Algorithm, own: &str| {
        // A setting in an algorithm's own name wins over the key for all of them.
        let for_all = |key: &str| table.get(key).filter(|_| !own.contains(key));
        if let Some(name) = for_all("minimizer") {
            let refined = algorithm.with_minimizer(&plain(string(name)?));
            algorithm = refined.map_err(|error| at(name, error))?;
        }
        if let Some(power) = for_all("weight_power") {
            let refined = algorithm.with_weight_power(small(power)?);
            algorithm = refined.map_err(|error| at(power, error))?;
        }
        Ok(algorithm)
    };
    let Some(names) = table.get("algorithms") else {
        return Ok(vec![refine(Algorithm::default(), "")?]);
    };
    let parse = |name: &Value| {
        let own = plain(string(name)?).to_lowercase();
        refine(own.parse().map_err(|error| at(name, error))?, &own)
    };
    list(names)?.iter().map(parse).collect()
}

fn payoffs(value: &Value, folder: &Path) -> Result<Payoffs<PathBuf>, Refusal> {
    let table = value
        .get_ref()
        .as_table()
        .ok_or_else(|| expected(value, "a [payoffs] table"))?;
    check_keys(table, PAYOFFS_KEYS)?;
    let name = table
        .get("game")
        .ok_or((value.span(), r#"[payoffs] needs the key "game""#.to_owned()))?;
    Ok(Payoffs {
        game: game(name, folder)?,
        seeds: table.get("seeds").map_or(Ok(100), whole)?,
        iterations: table.get("iterations").map_or(Ok(10_000), whole)?,
    })
}

fn game(value: &Value, folder: &Path) -> Result<PathBuf, Refusal> {
    let name = string(value)?;
    match icfr_catalog::canonical_name(name) {
        Ok(canonical) => Ok(canonical.into()),
        Err(_) if NamedGame::is_file(name) || folder.join(name).is_file() => Ok(folder.join(name)),
        Err(error) => Err((value.span(), error.to_string())),
    }
}

fn expected(value: &Value, what: &str) -> Refusal {
    let found = match value.get_ref() {
        DeValue::String(text) => format!("the text {text:?}"),
        DeValue::Integer(number) => number.to_string(),
        DeValue::Float(number) => number.to_string(),
        other => format!("this {}", other.type_str()),
    };
    (value.span(), format!("expected {what}, not {found}"))
}

fn list<'a, 'b>(value: &'a Value<'b>) -> Result<&'a [Value<'b>], Refusal> {
    match value.get_ref() {
        DeValue::Array(items) => Ok(items),
        DeValue::String(_) => Ok(std::slice::from_ref(value)),
        _ => Err(expected(value, "a list of names")),
    }
}

fn string<'a>(value: &'a Value) -> Result<&'a str, Refusal> {
    value
        .get_ref()
        .as_str()
        .ok_or_else(|| expected(value, "a name in quotes"))
}

fn flag(value: &Value) -> Result<bool, Refusal> {
    value
        .get_ref()
        .as_bool()
        .ok_or_else(|| expected(value, "true or false"))
}

fn real(value: &Value) -> Result<f64, Refusal> {
    let number = match value.get_ref() {
        DeValue::Integer(number) => i128::from_str_radix(number.as_str(), number.radix())
            .ok()
            .map(|it| it as f64),
        DeValue::Float(number) => number.as_str().parse().ok(),
        _ => None,
    };
    number.ok_or_else(|| expected(value, "a number"))
}

fn seconds(value: &Value) -> Result<Duration, Refusal> {
    let seconds = real(value).ok().map(Duration::try_from_secs_f64);
    (seconds.and_then(Result::ok)).ok_or_else(|| expected(value, "a positive number of seconds"))
}

/// Takes `1e4` too, which TOML counts as a float.
fn whole(value: &Value) -> Result<u64, Refusal> {
    let number = match value.get_ref() {
        DeValue::Integer(number) => u64::from_str_radix(number.as_str(), number.radix()).ok(),
        _ => real(value)
            .ok()
            .filter(|it| it.fract() == 0.0 && (0.0..9e15).contains(it))
            .map(|it| it as u64),
    };
    number.ok_or_else(|| expected(value, "a whole number of at least 0"))
}

/// A number that is too large stays so, for its own check to refuse.
fn small(value: &Value) -> Result<u32, Refusal> {
    Ok(whole(value)?.try_into().unwrap_or(u32::MAX))
}

fn memory(value: &Value) -> Result<u64, Refusal> {
    let text = value
        .get_ref()
        .as_str()
        .ok_or_else(|| expected(value, r#"a size in quotes, such as "16GB""#))?;
    parse_memory(text).map_err(|error| (value.span(), error.to_string()))
}

/// Reads a size with its unit, such as `16GB`, `500 MB`, `8G` or `2GiB`, as bytes.
pub fn parse_memory(text: &str) -> Result<u64, SweepError> {
    let lower = plain(text).to_lowercase();
    let number = lower.trim_end_matches(char::is_alphabetic);
    let unit = &lower[number.len()..];
    let unit = unit.strip_suffix('b').unwrap_or(unit);
    let (prefix, base) = unit
        .strip_suffix('i')
        .map_or((unit, 1000.0_f64), |prefix| (prefix, 1024.0));
    let power = ["", "k", "m", "g", "t"]
        .iter()
        .position(|&known| known == prefix);
    match (number.trim().parse::<f64>(), power) {
        (Ok(size), Some(power)) if size > 0.0 && number.len() < lower.len() => {
            Ok((size * base.powi(power as i32)) as u64)
        }
        _ => Err(SweepError::setting(
            "max_memory",
            format!("must be a size with a unit, such as 16GB, not {text:?}"),
        )),
    }
}
