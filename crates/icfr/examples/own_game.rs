//! A game of your own: describe its rules, and solve it. Run with `cargo run --example own_game`.

use std::ops::ControlFlow;

use icfr::{Limits, NamedGame, Options, Rules, Settings, Sweep, Turn, compile};

/// Each of three neighbours privately finds a shared path worth 1 or 3. In turn, and in view of the
/// others, each pays 2 towards it or passes. The path is built if at least two pay.
struct SharedPath;

const NEIGHBOURS: usize = 3;

impl Rules for SharedPath {
    /// The moves so far: chance's for each neighbour, and then the neighbours' own.
    type State = Vec<usize>;

    fn title(&self) -> String {
        "Shared path".into()
    }

    fn players(&self) -> usize {
        NEIGHBOURS
    }

    fn root(&self) -> Vec<usize> {
        Vec::new()
    }

    fn turn(&self, moves: &Vec<usize>) -> Turn {
        match moves.split_at_checked(NEIGHBOURS) {
            None => Turn::Chance(vec![0.5, 0.5]),
            Some((_, paid)) if paid.len() < NEIGHBOURS => Turn::Decision {
                player: paid.len(),
                actions: 2,
            },
            Some((keen, paid)) => {
                let built = paid.iter().sum::<usize>() >= 2;
                let payoff = |(&keen, &paid)| {
                    (if built { [1.0, 3.0][keen] } else { 0.0 }) - [0.0, 2.0][paid]
                };
                Turn::Terminal(keen.iter().zip(paid).map(payoff).collect())
            }
        }
    }

    fn next(&self, moves: &Vec<usize>, action: usize) -> Vec<usize> {
        [moves, &[action][..]].concat()
    }

    fn infoset(&self, moves: &Vec<usize>) -> String {
        let (keen, paid) = moves.split_at(NEIGHBOURS);
        format!("worth {}, after {paid:?}", [1, 3][keen[paid.len()]])
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let game = compile(&SharedPath, Limits::default())?;
    let mut settings = Settings::default();
    settings.algorithms = vec!["icfr".parse()?, "icfr-mixed".parse()?];
    let folder = tempfile::tempdir()?;
    let sweep = Sweep::new(vec![NamedGame::new("shared path", game)], settings);
    for end in sweep
        .run(&Options::new(folder.path()), |_| ControlFlow::Continue(()))?
        .finals()?
    {
        println!(
            "{}: EFCE gap {:.2e}, welfare {:.3}",
            end.algorithm, end.efce.mean, end.welfare.mean
        );
    }
    Ok(())
}
