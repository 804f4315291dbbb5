//! The `optimum` command: the best equilibrium of a game, or the regions of its payoffs.

use std::time::{Duration, Instant};

use icfr::regions::{self, Shape};
use icfr::{
    BestEquilibrium, Concept, Control, Digest, Goal, Limits, NamedGame, PerConcept, Region, Search,
    verdict,
};
use icfr_text::number;
use serde_json::json;

use crate::arguments::Optimum;
use crate::console::show;
use crate::destination::Destination;
use crate::failure::Failure;
use crate::picture::PictureFile;
use crate::progress::{Meter, load};
use crate::summary::player_name;
use crate::table::table;

/// How often the objective and the bound are logged when standard error is not a terminal.
const LOG_EVERY: Duration = Duration::from_secs(5);

/// A search whose game is loaded.
struct Task<'a> {
    flags: &'a Optimum,
    named: NamedGame,
    search: Search,
    control: Control,
}

pub fn optimum(flags: &Optimum, control: &Control) -> Result<(), Failure> {
    let svg = |flag, path| Destination::svg(flag, path, &flags.game);
    let play = Destination::optional("--save-play", flags.save_play.as_deref(), &flags.game)?;
    let picture = svg("--picture", flags.picture.as_deref())?;
    let figure = svg("--region", flags.region.as_deref())?;
    if let (Some(picture), Some(play)) = (&picture, &play) {
        picture.apart_from(play)?;
    }
    let mut search = Search::default();
    search.concept = flags.concept;
    let fair = flags.fair.then_some(Goal::Fair);
    search.goal = fair.or(flags.weights.clone()).unwrap_or_default();
    (search.tolerance, search.max_gap) = (flags.tolerance, flags.max_gap);
    search.time_limit = Some(flags.time_limit);
    search.limits = Limits::with_memory(control.memory_limit());
    // The clock starts once the game is loaded, so that any limit gives an answer.
    let named = load(&flags.game, control, flags.quiet)?;
    let task = Task {
        flags,
        search,
        control: control.with_time_limit(flags.time_limit),
        named,
    };
    crate::interrupt::deferred(|| match &figure {
        Some(figure) => task.draw_regions(figure),
        None => task.find_best(play.as_ref(), picture.as_ref()),
    })?;
    if control.is_stopped() {
        let outcome = "interrupted; the result is the best so far";
        return Err(Failure::interrupted(outcome));
    }
    Ok(())
}

impl Task<'_> {
    /// Shows a status, with the share of the time limit that is used.
    fn meter(&self) -> impl FnMut(&str) -> std::ops::ControlFlow<()> {
        let mut meter = Meter::logging_every(self.flags.quiet, LOG_EVERY);
        move |status| {
            let left = self.control.time_left().unwrap_or_default();
            let share_left = left.div_duration_f64(self.flags.time_limit).min(1.0);
            meter.show(1.0 - share_left, status, Some(left))
        }
    }

    fn find_best(
        &self,
        play: Option<&Destination>,
        picture: Option<&Destination>,
    ) -> Result<(), Failure> {
        let (named, search, start) = (&self.named, &self.search, Instant::now());
        let picture = PictureFile::new(picture, named)?;
        let (game, mut meter) = (&*named.game, self.meter());
        let found = search.run_with(game, &self.control, move |it| meter(&verdict::status(it)));
        let best = found.map_err(|error| Failure::about(named, error))?;
        let (took, halt) = (start.elapsed(), self.control.check().err());
        // The result is shown even if the file cannot be written, and the file kept even if it cannot be shown.
        let saved = play.map_or(Ok(()), |file| {
            file.write(|out| best.equilibrium.write(game, out))
        });
        let drawn = picture.map_or(Ok(()), |it| {
            it.write(&best.equilibrium.digest(game), search.concept, best.gap)
        });
        if self.flags.json {
            let mut fields = verdict::json(search, &best);
            fields["seconds"] = took.as_secs_f64().into();
            show(&fields.to_string())?;
        } else {
            show(&verdict::words(&named.name, search, &best, halt))?;
            self.show_play(&best)?;
            if let (Some(file), Ok(())) = (play, &saved) {
                show(&format!("\nThe play is in {file}"))?;
            }
        }
        saved.and(drawn)
    }

    fn show_play(&self, best: &BestEquilibrium) -> Result<(), Failure> {
        let (game, shown) = (&*self.named.game, verdict::precision(best));
        let row = |(player, &utility)| vec![player_name(game, player), shown.nearest(utility)];
        let rows = best.utilities.iter().enumerate().map(row);
        let profiles = match best.equilibrium.len() {
            1 => "1 profile".to_owned(),
            count => format!("{count} profiles"),
        };
        show(&format!(
            "\n{}\n\nThe play has {profiles}, and its {} gap is {}.",
            table(&["player", "utility"], 1, rows),
            self.search.concept,
            number(best.gap)
        ))?;
        if Digest::is_small(game) {
            show(&format!("\n{}", best.equilibrium.describe(game).trim_end()))?;
        }
        Ok(())
    }

    fn draw_regions(&self, figure: &Destination) -> Result<(), Failure> {
        let (game, players, mut meter) = (&*self.named.game, self.flags.players, self.meter());
        let observe = move |concept, _| meter(&format!("the {concept} region"));
        let found = regions::find(game, players, &self.search, &self.control, observe)
            .map_err(|error| Failure::about(&self.named, error))?;
        let shapes = PerConcept::new(|concept| Shape {
            corners: &found[concept].corners,
            outline: &found[concept].outline,
            met: found[concept].met,
        });
        let names = players.map(|player| game.name_player(player));
        let svg = regions::figure(&self.named.name, [&names[0], &names[1]], &shapes);
        figure.write(|out| out.write_all(svg.as_bytes()))?;

        if self.flags.json {
            let all =
                json!({ "players": players.map(|it| it + 1), "regions": regions::json(&found) });
            return show(&all.to_string());
        }
        let row = |(concept, region): (Concept, &Region)| {
            let state = match (region.exact, region.met) {
                (true, _) => "exact",
                (_, true) => "within the tolerance",
                _ => "unfinished",
            };
            let corners = region.corners.len().to_string();
            vec![concept.to_string(), state.to_owned(), corners]
        };
        let states = table(&["concept", "region", "corners"], 2, found.iter().map(row));
        show(&format!("{states}\n\nThe figure is in {figure}"))?;
        regions::warning(&found, &self.control).map_or(Ok(()), |warning| show(&warning))
    }
}
