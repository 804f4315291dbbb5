//! Races an algorithm of your own against ICFR. Run with `cargo run --example own_learner`.

use std::error::Error;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use icfr::{Concept, Entrant, Evaluator, Game, Learner, Profile};
use icfr::{Existing, Limits, NamedGame, Options, Settings, Sweep};

/// Exponential weights at each infoset, on the counterfactual values of its actions.
struct LocalHedge {
    /// For each player and sequence, the sum of its values so far.
    totals: Vec<Vec<f64>>,
}

impl LocalHedge {
    fn new(game: &Game, _seed: u64) -> Self {
        let zeros = |player| vec![0.0; game.player(player).sequences().len()];
        let totals = (0..game.players()).map(zeros).collect();
        Self { totals }
    }
}

impl Learner for LocalHedge {
    fn recommend(&mut self, game: &Game, round: u64, profile: &mut Profile) {
        let step = 10.0 / (round as f64).sqrt();
        for (player, totals) in self.totals.iter().enumerate() {
            let table = game.player(player);
            for infoset in table.infosets() {
                let totals = &totals[table.sequences_at(infoset).indices()];
                let best = totals.iter().copied().fold(f64::MIN, f64::max);
                let weights = totals.iter().map(|total| (step * (total - best)).exp());
                let sum: f64 = weights.clone().sum();
                let mix = profile.at_mut(game, player, infoset);
                mix.iter_mut().zip(weights).for_each(|(p, w)| *p = w / sum);
            }
        }
    }

    fn observe(&mut self, game: &Game, _round: u64, profile: &Profile, feedback: &Evaluator) {
        for (player, totals) in self.totals.iter_mut().enumerate() {
            let (table, strategy) = (game.player(player), profile.strategy(player));
            let mut values = feedback.utilities(player).to_vec();
            // Children come after their parents, so in reverse each value is whole when it is read.
            for infoset in table.infosets().rev() {
                for sequence in table.sequences_at(infoset).indices() {
                    totals[sequence] += values[sequence];
                    values[table.parent(infoset).index()] += strategy[sequence] * values[sequence];
                }
            }
        }
    }
}

/// Runs both algorithms into a new folder in `parent`, and gives the path of the report.
pub fn race(parent: &Path) -> Result<PathBuf, Box<dyn Error>> {
    let mut settings = Settings::default();
    settings.algorithms = vec!["icfr".parse()?];
    settings.seeds = 8;
    let game = NamedGame::load("K3.3", Limits::default())?;
    let mut sweep = Sweep::new(vec![game], settings);
    let mine = Entrant::new("local-hedge", LocalHedge::new).deterministic();
    sweep.entrants.push(mine.with_concept(Concept::Nfcce));
    let options = Options::numbered(parent, "race", Existing::Refuse);
    let results = sweep.run(&options, |_| ControlFlow::Continue(()))?;
    icfr::plot(results.dir())?;
    Ok(results.dir().join("report.html"))
}

fn main() -> Result<(), Box<dyn Error>> {
    println!("The report is {}", race(Path::new("runs"))?.display());
    Ok(())
}
