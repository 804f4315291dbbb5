//! Finds the family and the parameters in a short or long name, and gives their rules.

use crate::arguments::Arguments;
use crate::error::{Result, excerpt};
use crate::family::AnyRules;
use crate::games::FAMILIES;
use crate::{CatalogError, Family};

/// The canonical name, and the rules.
pub(crate) fn parse(name: &str) -> Result<(String, Box<dyn AnyRules>)> {
    let game = excerpt(name.trim());
    let name = icfr_text::plain(name).to_ascii_lowercase();
    let (head, tail) = name.split_at(name.find('(').unwrap_or(name.len()));
    let head = head.trim_end();
    for family in FAMILIES {
        if head == family.name {
            return family.game(parse_long(Arguments::new(family.parameters, game), tail)?);
        }
        if let Some(values) = split_short(family, head) {
            let mut arguments = Arguments::new(family.parameters, game);
            if !tail.is_empty() {
                let long = family.name;
                let problem = format!("a short name takes no parameters: write {long}(...)");
                return Err(arguments.syntax_error(problem));
            }
            for (parameter, value) in family.parameters.iter().zip(values) {
                arguments.give(parameter.name, value)?;
            }
            return family.game(arguments);
        }
    }
    Err(CatalogError::UnknownGame {
        game,
        nearest: nearest_game(head),
        known: known_games(),
    })
}

/// The numbers in `name`, if it is a short name of `family`.
fn split_short<'a>(family: &Family, name: &'a str) -> Option<Vec<&'a str>> {
    let (letters, count) = family.short_form()?;
    let numbers = name.strip_prefix(&letters.to_ascii_lowercase())?;
    if count == 0 {
        return numbers.is_empty().then(Vec::new);
    }
    let numbers: Vec<_> = numbers.splitn(count, '.').map(str::trim).collect();
    let is_number = |text: &&str| !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit());
    (numbers.len() == count && numbers.iter().all(is_number)).then_some(numbers)
}

/// Reads `(key=value,...)`, or nothing at all.
fn parse_long(mut arguments: Arguments, tail: &str) -> Result<Arguments> {
    let Some(list) = tail.strip_prefix('(') else {
        return Ok(arguments);
    };
    let Some(list) = list.strip_suffix(')') else {
        return Err(arguments.syntax_error("the name must end with \")\"".to_owned()));
    };
    let mut in_brackets = false;
    let separates = |character| {
        in_brackets = character == '[' || (in_brackets && character != ']');
        character == ',' && !in_brackets
    };
    for item in list.trim().split_terminator(separates) {
        let Some((key, value)) = item.split_once('=') else {
            let problem = format!("expected key=value, not \"{}\"", excerpt(item.trim()));
            return Err(arguments.syntax_error(problem));
        };
        arguments.give(key.trim(), value.trim().trim_matches(['"', '\'']))?;
    }
    Ok(arguments)
}

fn nearest_game(word: &str) -> Option<String> {
    let short: Vec<_> = FAMILIES
        .iter()
        .filter_map(Family::default_short_name)
        .collect();
    let long = FAMILIES.iter().map(|family| family.name);
    let known = long.chain(short.iter().map(String::as_str));
    icfr_text::nearest(word, known).map(str::to_owned)
}

fn known_games() -> String {
    let describe = |family: &Family| match family.default_short_name() {
        Some(short) => format!("{} ({short})", family.name),
        None => family.name.to_owned(),
    };
    let names: Vec<_> = FAMILIES.iter().map(describe).collect();
    names.join(", ")
}
