//! The `solve` command: one game, and what is said and drawn of the equilibrium that it finds.

use std::sync::Arc;
use std::time::{Duration, Instant};

use icfr::seed::Seed;
use icfr::{Concept, Control, Digest, Gaps, Limits, NamedGame, Sweep};

use crate::arguments::Solve;
use crate::console::{show, tell_notes};
use crate::destination::Destination;
use crate::failure::Failure;
use crate::picture::PictureFile;
use crate::progress::{Meter, load};
use crate::summary;
use crate::sweep::{check_inputs, execute, show_folder};

/// A replay visits every leaf in each round. This many visits take some seconds.
const MOST_VISITS: u64 = 1_000_000_000;
/// Under a time limit, a replay may take what is left of it, and at least this long.
const LEAST_REPLAY: Duration = Duration::from_millis(500);
const TOO_LONG: &str = "\nThe likeliest outcomes and the recommendations are left out: to play the run again takes too much time or memory.";

pub fn solve(flags: &Solve, control: &Control) -> Result<(), Failure> {
    let settings = flags.settings()?;
    let file = Destination::svg("--picture", flags.picture.as_deref(), &flags.game)?;
    let named = load(&flags.game, control, flags.output.quiet)?;
    let mut sweep = Sweep::new(vec![named.clone()], settings);
    sweep.limits = Limits::with_memory(control.memory_limit());
    let mut options = flags.output.options(&named.name);
    check_inputs([&flags.game], &options)?;
    file.iter().try_for_each(|it| it.outside(&options.out))?;
    let picture = PictureFile::new(file.as_ref(), &named)?;
    let (time_limit, start) = (sweep.settings.time_limit, Instant::now());
    // There would be no time left to play the seed again.
    options.digest = time_limit.and(file.as_ref()).map(|_| Arc::default());
    let results = execute(&sweep, &options, &flags.output, control)?;
    let finals = results.finals()?;
    let (end, first) = (&finals[0], sweep.settings.first_seed);
    show(&summary::finals(&finals, &sweep.games))?;
    show(&format!("\n{}", summary::gaps(&named.game, &end.players)))?;

    // Many seeds of a benchmark are a study of the algorithm, and each has its own equilibrium.
    let in_words =
        Digest::is_small(&named.game) && (end.seeds == 1 || NamedGame::is_file(&flags.game));
    if !in_words && picture.is_none() {
        return show_folder(&results);
    }
    let mut seed = Seed::find(
        &results,
        named.clone(),
        &end.game,
        &end.algorithm,
        first,
        control,
    )?;
    let rounds = seed.rounds;
    let visits = rounds.saturating_mul(100 + named.game.leaves().len() as u64);
    let is_quick = visits <= MOST_VISITS || seed.has_small_file();
    let left = time_limit.map(|limit| limit.saturating_sub(start.elapsed()).max(LEAST_REPLAY));
    let control = control.with_time_limit(left);
    let replay = || seed.digest(&control).map_err(Failure::input);
    let replay = || Meter::new(flags.output.quiet).watch(&control, "replaying", "rounds", replay);
    let digest = match options.digest.as_ref().and_then(|it| it.get()) {
        Some(digest) => Some(digest.clone()),
        None if picture.is_some() => Some(replay()?),
        // Nobody asked for the words, so they give way to the limits.
        None => (is_quick.then(replay).and_then(Result::ok)).filter(|_| seed.rounds == rounds),
    };
    let Some(digest) = digest else {
        return show(TOO_LONG).and_then(|()| show_folder(&results));
    };
    tell_notes(&seed.warning);
    if in_words {
        if end.seeds > 1 {
            show(&format!(
                "\nEach seed has its own equilibrium. This is that of seed {first}."
            ))?;
        }
        show(&format!("\n{}", digest.render(&named.game).trim_end()))?;
    }
    let gap = Gaps::largest(&seed.gaps, Concept::Efce);
    picture.map_or(Ok(()), |it| it.write(&digest, Concept::Efce, gap))?;
    show_folder(&results)
}
