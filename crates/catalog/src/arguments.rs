//! The values of a family's parameters: checks each one, and spells it canonically.

use std::fmt::Display;
use std::ops::RangeInclusive;

use crate::CatalogError;
use crate::error::{Result, excerpt};

/// The largest value or penalty.
const LARGEST_AMOUNT: f64 = 1e12;
/// Most items in a list.
const LONGEST_LIST: usize = 16;

/// A setting in a long name.
#[derive(Debug)]
#[non_exhaustive]
pub struct Parameter {
    /// Its key.
    pub name: &'static str,
    /// Its value when left out, as a name would give it.
    pub default: &'static str,
    /// What it sets.
    pub meaning: &'static str,
}

impl Parameter {
    pub(crate) const fn new(
        name: &'static str,
        default: &'static str,
        meaning: &'static str,
    ) -> Self {
        Self {
            name,
            default,
            meaning,
        }
    }
}

/// The parameters that a name gives. Reading one replaces its text by its canonical spelling.
pub(crate) struct Arguments {
    parameters: &'static [Parameter],
    /// The name as errors show it.
    game: String,
    texts: Vec<Option<String>>,
}

impl Arguments {
    pub fn new(parameters: &'static [Parameter], game: String) -> Self {
        Self {
            parameters,
            game,
            texts: vec![None; parameters.len()],
        }
    }

    /// Records `key=text`.
    pub fn give(&mut self, key: &str, text: &str) -> Result<()> {
        let known = self.parameters.iter().map(|it| it.name);
        let Some(index) = self.position(key) else {
            return Err(CatalogError::UnknownParameter {
                game: self.game.clone(),
                key: excerpt(key),
                nearest: icfr_text::nearest(key, known.clone()),
                known: known.collect(),
            });
        };
        if self.texts[index].replace(text.to_owned()).is_some() {
            return Err(CatalogError::RepeatedParameter {
                game: self.game.clone(),
                parameter: self.parameters[index].name,
            });
        }
        Ok(())
    }

    /// Overrides the default of `key`, where that depends on another parameter.
    pub fn set_default(&mut self, key: &str, text: String) {
        let index = self.position(key).expect("a parameter of the family");
        self.texts[index].get_or_insert(text);
    }

    /// Reads a whole number.
    pub fn count(&mut self, key: &str, range: RangeInclusive<usize>) -> Result<usize> {
        let parse = |text: &str| parse_count(text, &range);
        self.read(key, describe_count(&range), parse, usize::to_string)
    }

    /// Reads a whole number, or `word` as `None`.
    pub fn count_or(
        &mut self,
        key: &str,
        range: RangeInclusive<usize>,
        word: &str,
    ) -> Result<Option<usize>> {
        let parse = |text: &str| match parse_count(text, &range) {
            None if text != word => None,
            count => Some(count),
        };
        let spell = |count: &Option<usize>| count.map_or(word.to_owned(), |it| it.to_string());
        let expected = format!("{word} or {}", describe_count(&range));
        self.read(key, expected, parse, spell)
    }

    /// Reads a list of whole numbers.
    pub fn counts(&mut self, key: &str, range: RangeInclusive<usize>) -> Result<Vec<usize>> {
        self.list(key, &describe_count(&range), |text| {
            parse_count(text, &range)
        })
    }

    /// Reads a value or a penalty.
    pub fn amount(&mut self, key: &str) -> Result<f64> {
        self.read(key, describe_amount(), parse_amount, f64::to_string)
    }

    /// Reads a list of values.
    pub fn amounts(&mut self, key: &str) -> Result<Vec<f64>> {
        self.list(key, &describe_amount(), parse_amount)
    }

    /// Reads one of `words`.
    pub fn word(&mut self, key: &str, words: &[&'static str]) -> Result<&'static str> {
        let parse = |text: &str| words.iter().copied().find(|&word| word == text);
        self.read(key, words.join(" or "), parse, ToString::to_string)
    }

    /// Each parameter's value, which is canonical once it has been read.
    pub fn values(&self) -> Vec<&str> {
        (0..self.texts.len()).map(|at| self.text(at)).collect()
    }

    pub fn syntax_error(&self, problem: String) -> CatalogError {
        let game = self.game.clone();
        CatalogError::Syntax { game, problem }
    }

    pub fn conflict(&self, reason: String) -> CatalogError {
        let game = self.game.clone();
        CatalogError::Conflict { game, reason }
    }

    fn position(&self, key: &str) -> Option<usize> {
        self.parameters.iter().position(|it| it.name == key)
    }

    fn text(&self, index: usize) -> &str {
        let default = self.parameters[index].default;
        self.texts[index].as_deref().unwrap_or(default)
    }

    fn list<T: Display>(
        &mut self,
        key: &str,
        each: &str,
        parse_item: impl Fn(&str) -> Option<T>,
    ) -> Result<Vec<T>> {
        let parse = |text: &str| {
            // OpenSpiel separates the items with semicolons.
            let items = text.strip_prefix('[')?.strip_suffix(']')?.split([',', ';']);
            let items = items
                .take(LONGEST_LIST + 1)
                .map(|item| parse_item(item.trim()));
            items
                .collect::<Option<Vec<T>>>()
                .filter(|items| items.len() <= LONGEST_LIST)
        };
        let spell = |items: &Vec<T>| {
            let items: Vec<_> = items.iter().map(T::to_string).collect();
            format!("[{}]", items.join(","))
        };
        let expected = format!("a list such as [2,1] of 1 to {LONGEST_LIST} items, each {each}");
        self.read(key, expected, parse, spell)
    }

    fn read<T>(
        &mut self,
        key: &str,
        expected: String,
        parse: impl Fn(&str) -> Option<T>,
        spell: impl Fn(&T) -> String,
    ) -> Result<T> {
        let index = self.position(key).expect("a parameter of the family");
        let value = parse(self.text(index)).ok_or_else(|| CatalogError::Value {
            game: self.game.clone(),
            parameter: self.parameters[index].name,
            expected,
            value: excerpt(self.text(index)),
        })?;
        self.texts[index] = Some(spell(&value));
        Ok(value)
    }
}

fn parse_count(text: &str, range: &RangeInclusive<usize>) -> Option<usize> {
    let count = usize::try_from(icfr_text::whole(text)?).ok()?;
    range.contains(&count).then_some(count)
}

fn describe_count(range: &RangeInclusive<usize>) -> String {
    format!("a whole number from {} to {}", range.start(), range.end())
}

fn parse_amount(text: &str) -> Option<f64> {
    let amount: f64 = text.parse().ok()?;
    // Adding zero turns -0 into 0, so that a game has one name.
    (0.0..=LARGEST_AMOUNT)
        .contains(&amount)
        .then_some(amount + 0.0)
}

fn describe_amount() -> String {
    format!("a number from 0 to {LARGEST_AMOUNT:e}")
}
