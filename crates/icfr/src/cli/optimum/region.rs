//! `optimum --region`: the equilibrium payoffs of two players, as a figure and a table.

use std::path::Path;
use std::time::Instant;

use icfr::{Concept, NamedGame, Region, Search};
use icfr_report::{Layer, regions_svg};
use icfr_text::printable;
use serde_json::{Value, json};

use super::{Optimum, refusal};
use crate::console::show;
use crate::destination::Destination;
use crate::failure::Failure;
use crate::table::table;

const UNFINISHED: &str =
    "A filled region holds the equilibria found, and its dotted outline all that the bounds allow.";

impl Optimum {
    pub(super) fn draw(
        &self,
        named: &NamedGame,
        mut search: Search,
        figure: &Destination,
    ) -> Result<(), Failure> {
        let (game, start, mut regions) = (&*named.game, Instant::now(), Vec::new());
        for (done, &concept) in Concept::ALL.iter().enumerate() {
            let left = self.time_limit.saturating_sub(start.elapsed());
            (search.concept, search.time_limit) =
                (concept, Some(left / (Concept::ALL.len() - done) as u32));
            let observer = self.observer(start, |_| format!("the {concept} region"));
            let region = search.region(game, self.players, observer);
            regions.push((concept, region.map_err(|error| refusal(named, &error))?));
        }
        let layers: Vec<_> = regions
            .iter()
            .map(|it| Layer {
                name: it.0.to_string(),
                corners: &it.1.corners,
                outline: if it.1.met { &[] } else { &it.1.outline },
            })
            .collect();
        let open = regions.iter().any(|it| !it.1.met);
        let names = self.players.map(|player| match game.player_label(player) {
            "" => format!("Player {}", player + 1),
            label => label.to_owned(),
        });
        let title = format!("Equilibrium payoffs of {}", printable(&named.name));
        let svg = regions_svg(
            &title,
            [&names[0], &names[1]],
            &layers,
            if open { &[UNFINISHED] } else { &[] },
        );
        figure.write(|out| out.write_all(svg.as_bytes()))?;

        if self.json {
            let entry = |(concept, it): &(Concept, Region)| {
                (
                    concept.name(),
                    json!({ "corners": it.corners, "outline": it.outline, "exact": it.exact, "met": it.met }),
                )
            };
            let regions: Value = regions.iter().map(entry).collect();
            return show(
                &json!({ "players": self.players.map(|it| it + 1), "regions": regions })
                    .to_string(),
            );
        }
        let row = |(concept, region): &(Concept, Region)| {
            let state = match (region.exact, region.met) {
                (true, _) => "exact",
                (_, true) => "within the tolerance",
                _ => "unfinished",
            };
            vec![
                concept.to_string(),
                state.to_owned(),
                region.corners.len().to_string(),
            ]
        };
        let path = self.region.as_deref().unwrap_or(Path::new("")).display();
        let advice = if open {
            format!(
                "\n{UNFINISHED} Raise --time-limit to go further, or accept approximate equilibria with --max-gap."
            )
        } else {
            String::new()
        };
        let states = table(
            &["concept", "region", "corners"],
            2,
            regions.iter().map(row),
        );
        show(&format!("{states}\n\nThe figure is in {path}{advice}"))
    }
}
