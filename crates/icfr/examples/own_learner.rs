//! A learner of your own, with its gaps evaluated. Run with `cargo run --example own_learner`.

use icfr::{Evaluator, Game, Learner, Limits, NamedGame, Profile, evaluate};

/// Exponential weights at each infoset, on the counterfactual values of its actions.
struct LocalHedge {
    /// For each player and sequence, the sum of its values so far.
    totals: Vec<Vec<f64>>,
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
                for (probability, weight) in profile
                    .at_mut(game, player, infoset)
                    .iter_mut()
                    .zip(weights)
                {
                    *probability = weight / sum;
                }
            }
        }
    }

    fn observe(&mut self, game: &Game, _round: u64, profile: &Profile, feedback: &Evaluator) {
        for (player, totals) in self.totals.iter_mut().enumerate() {
            let (table, strategy) = (game.player(player), profile.strategy(player));
            let mut values = feedback.utilities(player).to_vec();
            // Children come after their parents, so in reverse each value is complete when it is read.
            for infoset in table.infosets().rev() {
                for sequence in table.sequences_at(infoset).indices() {
                    totals[sequence] += values[sequence];
                    values[table.parent(infoset).index()] += strategy[sequence] * values[sequence];
                }
            }
        }
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let game = NamedGame::load("K3.3", Limits::default())?.game;
    for rounds in [100, 1_000, 10_000] {
        let zeros = |player| vec![0.0; game.player(player).sequences().len()];
        let mut learner = LocalHedge {
            totals: (0..game.players()).map(zeros).collect(),
        };
        let gaps = evaluate(&game, &mut learner, rounds)[0];
        println!(
            "{rounds:>6} rounds: player 1 has EFCE gap {:.5} and NFCCE gap {:.5}",
            gaps.efce, gaps.nfcce
        );
    }
    Ok(())
}
