//! Recognises files in which other programs keep games, and says how to bring each in.
//!
//! Only what has proved to be no Gambit game comes here, so a suffix never keeps a game from reading.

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
            let sheets = format!("pandas.read_excel({file}, sheet_name=None, index_col=0)");
            let steps = format!("icfr.Game.from_arrays(*{sheets}.values())");
            let layout = "If it has a sheet of payoffs for each of two players, with the actions' \
                          names in the first column and the first row";
            let advice = format!("{layout}, {}", python("pandas", &steps));
            ("a spreadsheet", advice)
        }
        "csv" | "tsv" => {
            let (layout, keywords) = table_layout(start);
            let other = format!("{}-2.{suffix}", Path::new(path).with_extension("").display());
            let tables = format!("pandas.read_csv(it, {keywords}) for it in [{file}, {other:?}]");
            let steps = format!("icfr.Game.from_arrays(*({tables}))");
            let advice = format!(
                "If it has the first player's payoffs{layout}, and {other:?} the second's in the same \
                 layout, {}",
                python("pandas", &steps)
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

/// How a table's first line lays it out, in words and as keywords of `pandas.read_csv`. Taking
/// payoffs for names would silently give a smaller game.
fn table_layout(text: &str) -> (&'static str, String) {
    let line = text.lines().next().unwrap_or_default();
    let separator = ["\t", ";"].into_iter().find(|&it| line.contains(it));
    let separator = separator.unwrap_or(",");
    let is_number = |cell: &str| cell.trim().replace(',', ".").parse::<f64>().is_ok();
    let (layout, names) = if line.split(separator).all(is_number) {
        (" and no names", "header=None")
    } else {
        let layout = ", with the actions' names in the first column and the first row";
        (layout, "index_col=0")
    };
    let decimal = if separator == ";" && text.lines().skip(1).any(|it| it.contains(',')) {
        ", decimal=\",\""
    } else {
        ""
    };
    (layout, format!("sep={separator:?}, {names}{decimal}"))
}
