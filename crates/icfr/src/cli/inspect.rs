//! The commands that learn nothing: `games`, `info`, `export` and `verify`.

use std::path::Path;

use icfr::{Algorithm, Certificate, Control};
use icfr_game::Bytes;
use icfr_kernels::{Engine, Vectors};
use icfr_text::printable;
use serde_json::json;

use crate::console::{self, check_output, show, tell, wrap};
use crate::destination::Destination;
use crate::failure::Failure;
use crate::interrupt;
use crate::progress::{Meter, load};
use crate::summary;
use crate::table::table;

pub fn games() -> Result<(), Failure> {
    // This is help, which people read wherever it goes.
    let show = |text: &str| show(&wrap(text, console::width().unwrap_or(80)));
    for family in icfr_catalog::families() {
        let short = (family.short).map_or(String::new(), |it| format!(" (short name: {it})"));
        let rows = (family.parameters.iter())
            .map(|it| Vec::from([it.name, it.default, it.meaning].map(str::to_owned)));
        let parameters = table(&["parameter", "default", "meaning"], 3, rows).replace('\n', "\n  ");
        let (name, summary) = (family.name, family.summary);
        show(&format!("{name}{short}\n  {summary}\n  {parameters}\n"))?;
    }
    show(
        "Write a game as 'kuhn(players=3,ranks=4)' or K3.4, or give the path of an .efg, .nfg or .gbt file.",
    )
}

pub fn info(game: &Path, json: bool, control: &Control) -> Result<(), Failure> {
    let named = load(game, control, false)?;
    let (name, game) = (&named.name, &*named.game);
    let hash = Meter::new(false).watch(control, "measuring the game", "nodes", || {
        let hash = || json.then(|| game.fingerprint_with(control)).transpose();
        (game.prepare(control).and_then(|()| hash())).map_err(|it| Failure::about(&named, it))
    })?;
    let seed_bytes = Engine::new(game, Algorithm::default(), Vectors::widest()).seed_bytes();
    let (leaves, nodes) = (game.leaves().len(), game.nodes().len());
    if let Some(hash) = hash {
        let player = |player| {
            let own = game.player(player);
            json!({ "infosets": own.infosets().len(), "sequences": own.sequences().len() })
        };
        let players: Vec<_> = (0..game.players()).map(player).collect();
        let info = json!({
            "name": name,
            "hash": format!("{hash:032x}"),
            "leaves": leaves,
            "nodes": nodes,
            "players": players,
            "table_bytes": game.table_bytes(),
            "seed_bytes": seed_bytes,
        });
        return show(&info.to_string());
    }
    show(&format!(
        "{}: {leaves} leaves, {nodes} nodes\n\n{}\n\nMemory: about {} for the game, and {} for each seed of icfr in progress.",
        printable(name),
        summary::player_sizes(game),
        Bytes(game.table_bytes()),
        Bytes(seed_bytes),
    ))
}

pub fn export(game: &Path, out: Option<&Path>, control: &Control) -> Result<(), Failure> {
    let file = Destination::optional("--out", out, game)?;
    if let Some(warning) = out.and_then(icfr::advice::on_exporting) {
        tell(&format!("warning: {warning}"));
    }
    let game = load(game, control, false)?.game;
    let write = |out: &mut dyn std::io::Write| icfr_gambit::write_efg_with(&game, out, control);
    // A bar would get in among the text on a terminal.
    let export = || {
        Meter::new(file.is_none()).watch(control, "exporting", "nodes", || match &file {
            Some(file) => file.write(write),
            None => check_output(write(&mut std::io::stdout().lock())),
        })
    };
    interrupt::deferred_for(out.as_slice(), export)
}

pub fn verify(
    game: &Path,
    play: Option<&Path>,
    json: bool,
    control: &Control,
) -> Result<(), Failure> {
    let game = &*load(game, control, false)?.game;
    let certificate = Meter::new(false).watch(control, "verifying", "profiles", || match play {
        Some(path) => icfr::verify_with(game, path, control).map_err(Failure::input),
        None => Certificate::of_uniform(game, control).map_err(Failure::input),
    })?;
    if json {
        return show(&certificate.to_json());
    }
    let gaps = summary::gaps(game, certificate.gaps());
    show(&format!("{gaps}\n\n{}", certificate.describe()))
}
