//! Users' text in LaTeX that plain `pdflatex` compiles with no package, and how wide it comes out.

use icfr_text::printable;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// Takes a character that `pdflatex` has no font for, and what it shows instead.
pub const FOREIGN: &str = r"\icfrchar";
/// Only `lualatex` and `xelatex` have `\Umathcode`, and they can set any character.
pub const FOREIGN_DEFINITION: &str =
    r"\providecommand{\icfrchar}[2]{\ifx\Umathcode\undefined#2\else#1\fi}";

/// What LaTeX sets from UTF-8 in its default font encodings.
const NATIVE: &str = "ßÆæØøŒœŁłıȷĲĳ¡¢£¤¥¦§©ª¬®°±²³µ¶·¹º¼½¾¿×÷–—‘’“”†‡•…‰€№™←↑→↓";
/// What it sets only in the T1 encoding.
const IN_T1: &str = "ÞþÐðĐđŊŋ«»‹›‚„";
const ACCENTS_ABOVE: [(char, char); 11] = [
    ('\u{300}', '`'),
    ('\u{301}', '\''),
    ('\u{302}', '^'),
    ('\u{303}', '~'),
    ('\u{304}', '='),
    ('\u{306}', 'u'),
    ('\u{307}', '.'),
    ('\u{308}', '"'),
    ('\u{30a}', 'r'),
    ('\u{30b}', 'H'),
    ('\u{30c}', 'v'),
];
/// From α to ω, as Unicode orders them.
const GREEK: &str = r"\alpha \beta \gamma \delta \varepsilon \zeta \eta \theta \iota \kappa \lambda \mu \nu \xi o \pi
    \rho \varsigma \sigma \tau \upsilon \varphi \chi \psi \omega";
/// The capitals that differ from Latin ones.
const GREEK_CAPITALS: (&str, &str) = (
    "ΓΔΘΛΞΠΣΥΦΨΩ",
    r"\Gamma \Delta \Theta \Lambda \Xi \Pi \Sigma \Upsilon \Phi \Psi \Omega",
);
/// From here on come ideographs, whose reading depends on the language.
const END_OF_ALPHABETS: char = '\u{2e80}';

/// A character with its accents.
pub struct Glyph {
    pub base: char,
    pub code: String,
    /// In ems of Computer Modern, rounded up.
    pub width: f64,
}

pub fn glyphs(text: &str) -> Vec<Glyph> {
    let mut clusters: Vec<String> = Vec::new();
    for character in printable(text).nfc() {
        match clusters.last_mut() {
            Some(last) if is_combining_mark(character) && last.starts_with(char::is_alphabetic) => {
                last.push(character);
            }
            _ => clusters.push(character.into()),
        }
    }
    clusters.iter().map(|cluster| glyph(cluster)).collect()
}

pub fn code(glyphs: &[Glyph]) -> String {
    let mut out = String::new();
    for (index, glyph) in glyphs.iter().enumerate() {
        // Fonts join these into dashes and quotes.
        if index > 0 && glyphs[index - 1].base == glyph.base && "-',".contains(glyph.base) {
            out += "{}";
        }
        out += &glyph.code;
    }
    out
}

pub fn width(glyphs: &[Glyph]) -> f64 {
    glyphs.iter().map(|glyph| glyph.width).sum()
}

fn glyph(cluster: &str) -> Glyph {
    let mut parts = cluster.nfd();
    let base = parts.next().expect("a cluster is not empty");
    let (code, width) = if let Some(code) = accented(base, parts) {
        (code, character_width(base))
    } else {
        let (instead, width) = substitute(cluster);
        (
            format!("{FOREIGN}{{{cluster}}}{{{instead}}}"),
            width.max(1.0),
        )
    };
    Glyph { base, code, width }
}

fn accented(base: char, marks: impl Iterator<Item = char>) -> Option<String> {
    let (mut above, mut below) = (None, None);
    for mark in marks {
        let mut accents = ACCENTS_ABOVE.iter();
        let earlier = match mark {
            _ if !base.is_alphabetic() => return None,
            '\u{323}' => below.replace("d").is_some(),
            '\u{326}' => below.replace("textcommabelow").is_some(),
            '\u{327}' => below.replace("c").is_some(),
            '\u{328}' => below.replace("k").is_some(),
            '\u{331}' => below.replace("b").is_some(),
            _ => above.replace(accents.find(|it| it.0 == mark)?.1).is_some(),
        };
        // TeX would set two accents on one side of a letter next to each other.
        if earlier {
            return None;
        }
    }
    let mut code = match base {
        'i' | 'j' if above.is_some() => format!("\\{base}"),
        _ if base.is_ascii() => ascii(base),
        _ if NATIVE.contains(base) || IN_T1.contains(base) => base.into(),
        _ => return None,
    };
    if let Some(accent) = above {
        code = format!("\\{accent}{{{code}}}");
    }
    if let Some(accent) = below {
        code = format!("\\{accent}{{{code}}}");
    }
    if IN_T1.contains(base) || below == Some("k") {
        code = format!("{{\\fontencoding{{T1}}\\selectfont {code}}}");
    }
    Some(code)
}

/// A Greek letter as a symbol, another alphabet in Latin letters, and the rest as code points.
fn substitute(cluster: &str) -> (String, f64) {
    let first = cluster.chars().next().expect("a cluster is not empty");
    let capitals = GREEK_CAPITALS.0.chars().zip(GREEK_CAPITALS.1.split(' '));
    let mut greek = ('α'..='ω').zip(GREEK.split_whitespace()).chain(capitals);
    if let Some((_, symbol)) = greek.find(|(letter, _)| cluster.nfd().next() == Some(*letter)) {
        return (format!("${symbol}$"), 0.84);
    }
    let latin = deunicode::deunicode_char(first).filter(|_| first < END_OF_ALPHABETS);
    let text = match latin {
        Some(latin) if !latin.contains(|it: char| !matches!(it, ' '..='~')) => latin.to_owned(),
        _ => format!("[U+{:04X}]", u32::from(first)),
    };
    (
        text.chars().map(ascii).collect(),
        text.chars().map(character_width).sum(),
    )
}

fn ascii(character: char) -> String {
    match character {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => return format!("\\{character}"),
        // At the start of a row these would be read as options of the `\\` before them.
        '[' | '*' => return format!("{{{character}}}"),
        '\\' => r"\textbackslash{}",
        '~' => r"\textasciitilde{}",
        '^' => r"\textasciicircum{}",
        '<' => r"\textless{}",
        '>' => r"\textgreater{}",
        '|' => r"\textbar{}",
        '`' => r"\textasciigrave{}",
        '"' => r"\texttt{\char34}",
        _ => return character.into(),
    }
    .into()
}

fn character_width(character: char) -> f64 {
    match character {
        'i' | 'l' | '.' | ',' | ':' | ';' | '!' | '\'' | '[' | ']' | '|' => 0.29,
        'f' | 'j' | 'r' | 's' | 't' | 'I' | '(' | ')' | '-' => 0.4,
        'c' | 'e' | 'z' | ' ' => 0.45,
        '0'..='9' | 'a' | 'g' | 'o' | '/' => 0.5,
        'm' | '%' => 0.84,
        'M' | 'W' => 1.03,
        'a'..='v' | 'x' | 'y' | 'S' => 0.56,
        _ if character.is_ascii() => 0.79,
        _ => 1.2,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn latex(text: &str) -> String {
        code(&glyphs(text))
    }

    #[test]
    fn an_accent_is_one_command_whether_composed_or_not() {
        assert_eq!(latex("Zoë"), r#"Zo\"{e}"#);
        assert_eq!(latex("Zoe\u{308}"), r#"Zo\"{e}"#);
        assert_eq!(latex("íậ"), r"\'{\i}\d{\^{a}}");
    }

    #[test]
    fn letters_outside_the_default_encoding_switch_to_t1() {
        assert_eq!(latex("łę"), r"ł{\fontencoding{T1}\selectfont \k{e}}");
        assert_eq!(latex("Þ"), r"{\fontencoding{T1}\selectfont Þ}");
    }

    #[test]
    fn other_scripts_are_kept_beside_a_substitute() {
        assert_eq!(latex("Жδ"), r"\icfrchar{Ж}{Zh}\icfrchar{δ}{$\delta$}");
        assert_eq!(latex("博"), r"\icfrchar{博}{{[}U+535A]}");
    }

    #[test]
    fn an_accent_never_carries_a_special_character_past_its_escape() {
        assert!(latex("%\u{301}").starts_with("\\%\\icfrchar{\u{301}}"));
    }
}
