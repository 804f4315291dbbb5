//! Recognises files in which other programs keep games, and says how to bring each in.
//!
//! Only what has proved to be no Gambit game comes here, so a suffix never keeps a game from reading.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use crate::Cause;

/// The refusal for the file at `path`, if its format is known. `text` is `None` for binary data.
pub(crate) fn recognise(path: &str, text: Option<&str>) -> Option<Cause> {
    let suffix = Path::new(path).extension().unwrap_or_default();
    let suffix = suffix.to_string_lossy().to_ascii_lowercase();
    let start = text.unwrap_or_default().trim_start();
    let (file, efg) = (format!("{path:?}"), Path::new(path).with_extension("efg"));
    let python = |modules: &str, steps: &str| {
        let efg = efg.to_string_lossy();
        format!("convert it in Python: `import icfr, {modules}; {steps}.export({efg:?})`")
    };
    let by_pygambit = |reader| {
        let steps = format!("icfr.Game.from_gambit(pygambit.{reader}({file}))");
        format!("With pygambit 17, {}", python("pygambit", &steps))
    };
    // Nothing in a table says whether numbers in its first row or column are names or payoffs.
    let by_pandas = |tables: &str| {
        let steps = format!(
            "game = icfr.Game.from_arrays(*{tables}); \
             print(\"actions:\", *(it - 1 for it in game.num_sequences)); game"
        );
        format!(
            "{}. If the first row names the actions, write header=0, and if the first column does, \
             index_col=0. Check the numbers of actions that it prints",
            python("pandas", &steps)
        )
    };
    let no_names = "header=None, index_col=None";
    let is_xml_with = |tag| start.starts_with('<') && start.contains(tag);
    let (format, advice) = match &*suffix {
        _ if is_xml_with("<gte") || is_xml_with("<extensiveForm") => (
            "a game in Game Theory Explorer's XML",
            "Gambit does not read it either. The manual has a few lines of Python that convert it, \
             under \"Other formats\" in docs/game-files.md"
                .to_owned(),
        ),
        _ if start.starts_with("#BAGG") || suffix == "bagg" => (
            "a Bayesian action-graph game",
            by_pygambit("read_bagg")
                + ". That is its agent form, in which each type is a player; to keep the types \
                   private draws of chance, build the tree with icfr.Game.from_tree",
        ),
        _ if start.starts_with("#AGG") || suffix == "agg" => {
            ("an action-graph game", by_pygambit("read_agg"))
        }
        "xlsx" | "xlsm" | "xls" | "ods" => {
            let sheets = format!("pandas.read_excel({file}, sheet_name=None, {no_names}).values()");
            let advice = format!(
                "If it has a sheet of payoffs for each of two players, {}",
                by_pandas(&sheets)
            );
            ("a spreadsheet", advice)
        }
        "csv" | "tsv" => {
            let keywords = format!("{}{}, {no_names}", delimiters(start), encoding(path));
            let other = format!("{}-2.{suffix}", Path::new(path).with_extension("").display());
            let tables = format!("(pandas.read_csv(it, {keywords}) for it in [{file}, {other:?}])");
            let advice = format!(
                "If it has the first player's payoffs, and {other:?} the second's in the same \
                 layout, {}",
                by_pandas(&tables)
            );
            ("a table of delimited text", advice)
        }
        // The number of players, each one's number of actions, and then each one's payoffs, with the
        // first player's action changing fastest.
        "gam" => {
            let steps = format!(
                "x = open({file}).read().split(); n = int(x[0]); shape = [*map(int, x[1:n+1])]; \
                 icfr.Game.from_arrays(*(it.reshape(shape, order=\"F\") for it in \
                 numpy.array(x[n+1:], float).reshape(n, -1)))"
            );
            let advice = format!("You can {}", python("numpy", &steps));
            ("a game in GameTracer's format", advice)
        }
        _ => return None,
    };
    Some(Cause::Foreign { format, advice })
}

/// What separates a table's cells and marks its decimals, as keywords of `pandas.read_csv`.
fn delimiters(text: &str) -> &'static str {
    let line = text.lines().next().unwrap_or_default();
    match ['\t', ';', ','].into_iter().find(|&it| line.contains(it)) {
        Some('\t') => r#"sep="\t""#,
        Some(';') if text.contains(',') => r#"sep=";", decimal=",""#,
        Some(';') => r#"sep=";""#,
        Some(_) => r#"sep=",""#,
        None => r#"sep=r"\s+""#,
    }
}

/// The keyword of `pandas.read_csv` for a file that is not UTF-8.
fn encoding(path: &str) -> &'static str {
    // A pipe cannot be read again.
    let Some(Ok(file)) = Path::new(path).is_file().then(|| File::open(path)) else {
        return "";
    };
    let mut reader = BufReader::new(file);
    if let Ok([0xff, 0xfe, ..] | [0xfe, 0xff, ..]) = reader.fill_buf() {
        r#", encoding="utf-16""#
    } else if reader.lines().any(|line| line.is_err()) {
        r#", encoding="latin-1""#
    } else {
        ""
    }
}
