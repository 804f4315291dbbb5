//! The commands that learn nothing: `games`, `info`, `export` and `verify`.

use std::path::Path;

use icfr::{Algorithm, Certificate, Evaluator, Limits, NamedGame, Profile};
use icfr_game::Bytes;
use icfr_kernels::{Engine, Vectors};
use icfr_text::printable;
use serde_json::json;

use crate::console::{self, Task, check_output, show};
use crate::destination::Destination;
use crate::failure::Failure;
use crate::summary;
use crate::table::{table, wrap};

pub fn games() -> Result<(), Failure> {
    // This is help, which people read wherever it goes.
    let show = |text: &str| show(&wrap(text, console::width().unwrap_or(80)));
    for family in icfr_catalog::families() {
        let short = family
            .short
            .map_or(String::new(), |short| format!(" (short name: {short})"));
        let row = |it: &icfr_catalog::Parameter| {
            [it.name, it.default, it.meaning]
                .map(str::to_owned)
                .to_vec()
        };
        let parameters = table(
            &["parameter", "default", "meaning"],
            3,
            family.parameters.iter().map(row),
        );
        show(&format!(
            "{}{short}\n  {}\n  {}\n",
            family.name,
            family.summary,
            parameters.replace('\n', "\n  ")
        ))?;
    }
    show(
        "Write a game as 'kuhn(players=3,ranks=4)' or K3.4, or give the path of an .efg, .nfg or .gbt file.",
    )
}

pub fn info(NamedGame { name, game, .. }: &NamedGame, json: bool) -> Result<(), Failure> {
    let seed_bytes = Engine::new(game, Algorithm::default(), Vectors::widest()).seed_bytes();
    let (leaves, nodes) = (game.leaves().len(), game.nodes().len());
    if json {
        let player = |player| {
            let own = game.player(player);
            json!({ "infosets": own.infosets().len(), "sequences": own.sequences().len() })
        };
        let players: Vec<_> = (0..game.players()).map(player).collect();
        let info = json!({
            "name": name,
            "hash": format!("{:032x}", game.fingerprint()),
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

pub fn export(game: &Path, out: Option<&Path>, limits: Limits) -> Result<(), Failure> {
    let out = out
        .map(|it| Destination::new("--out", it, game))
        .transpose()?;
    let named = console::load(game, limits, false)?;
    let write = |out: &mut dyn std::io::Write| icfr_gambit::write_efg(&named.game, out);
    let Some(out) = out else {
        return check_output(write(&mut std::io::stdout().lock()));
    };
    out.write(write)
}

pub fn verify(
    NamedGame { game, .. }: &NamedGame,
    play: Option<&Path>,
    json: bool,
) -> Result<(), Failure> {
    let certificate = if let Some(path) = play {
        let mut task = Task::new(false);
        let mut watch = |share| task.update(share, || "verifying".to_owned());
        let evaluated = icfr_play::evaluate(game, path, 0, &mut watch);
        Certificate::new(game, evaluated.map_err(Failure::input)?)
    } else {
        let mut evaluator = Evaluator::new(game);
        evaluator.observe(game, &Profile::uniform(game), 1.0);
        Certificate::new(game, evaluator)
    };
    if json {
        return show(&certificate.to_json());
    }
    show(&format!(
        "{}\n\n{}",
        summary::gaps(game, certificate.gaps()),
        certificate.describe()
    ))
}
