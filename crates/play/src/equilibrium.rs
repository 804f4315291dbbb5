//! A distribution over profiles, held in memory.

use std::fmt;
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::Path;

use icfr_game::{Game, Profile, SequenceId};
use icfr_gap::{Evaluator, Ledger, Routes, SparseWalk, divisor_of};

use crate::format::compressed_header;
use crate::support::support;
use crate::{Digest, PlayError, PlayWriter};

/// Weighted profiles: the mediator draws one, and recommends its moves as the game goes.
///
/// It holds what a play file holds, and its methods take the game that it was made for. How near to
/// an equilibrium it really is, only [`evaluate`](Self::evaluate) says.
///
/// ```
/// use icfr_game::{Builder, Limits, Profile};
/// use icfr_play::Equilibrium;
///
/// let mut game = Builder::new("Pick", vec!["Ann".into()], Limits::default())?;
/// game.decision(0, 1, "", 2, |action| ["less", "more"][action])?;
/// game.leaf(&[1.0], "")?;
/// game.leaf(&[3.0], "")?;
/// let game = game.finish()?;
///
/// let mut play = Equilibrium::new();
/// play.push(&game, &Profile::uniform(&game), 1.0);
/// assert_eq!(play.evaluate(&game).gaps(&game)[0].efce, 1.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Default, PartialEq)]
pub struct Equilibrium {
    weights: Vec<f64>,
    /// For each profile, the strategy of each player.
    profiles: Vec<Box<[Strategy]>>,
}

/// The actions of positive probability at the infosets that a player's own choices lead to. A pure
/// plan of a large game takes a small fraction of a [`Profile`]'s room this way.
#[derive(Clone, PartialEq)]
struct Strategy {
    sequences: Box<[SequenceId]>,
    /// One for each sequence, or none if all are 1.
    probabilities: Box<[f64]>,
}

impl Strategy {
    fn of(game: &Game, profile: &Profile, player: usize) -> Self {
        let (table, strategy) = (game.player(player), profile.strategy(player));
        // What is no distribution is kept as it is, for the evaluator to refuse.
        let kept = |infoset| {
            let mix = profile.at(game, player, infoset);
            let (is_blank, sum) = (mix.iter().all(|&p| p == 0.0), divisor_of(mix));
            let scaled = mix.iter().map(move |&p| sum.map_or(p, |sum| p / sum));
            let actions = table.sequences_at(infoset).zip(scaled);
            actions.filter(move |&(_, probability)| is_blank || probability != 0.0)
        };
        let infosets = support(table, strategy);
        let (sequences, probabilities): (Vec<_>, Vec<_>) =
            infosets.iter().copied().flat_map(kept).unzip();
        let pure = sequences.len() == infosets.len() && probabilities.iter().all(|&p| p == 1.0);
        Self {
            sequences: sequences.into(),
            probabilities: if pure {
                Box::default()
            } else {
                probabilities.into()
            },
        }
    }

    /// Calls `write` with the entries in `profile` of each infoset that this strategy covers.
    fn each_infoset(
        &self,
        game: &Game,
        player: usize,
        profile: &mut Profile,
        write: fn(&mut [f64]),
    ) {
        let mut last = None;
        for &sequence in &self.sequences {
            let (infoset, _) = game.player(player).action_of(sequence).expect("an action");
            if last.replace(infoset) != Some(infoset) {
                write(profile.at_mut(game, player, infoset));
            }
        }
    }

    fn write(&self, game: &Game, player: usize, profile: &mut Profile) {
        self.each_infoset(game, player, profile, |mix| mix.fill(0.0));
        for (at, sequence) in self.sequences.iter().enumerate() {
            let probability = self.probabilities.get(at).copied().unwrap_or(1.0);
            profile.strategy_mut(player)[sequence.index()] = probability;
        }
    }

    fn erase(&self, game: &Game, player: usize, profile: &mut Profile) {
        self.each_infoset(game, player, profile, |mix| {
            mix.fill(1.0 / mix.len() as f64);
        });
    }
}

impl Equilibrium {
    /// No profiles yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads the play file at `path`.
    pub fn load(game: &Game, path: &Path) -> Result<Self, PlayError> {
        let mut play = Self::new();
        crate::read(game, path, |profile, weight| {
            play.push(game, profile, weight);
            ControlFlow::Continue(())
        })?;
        Ok(play)
    }

    /// Adds `profile` with a positive `weight`. Weights need not sum to 1. Probabilities that nearly
    /// do are scaled, as the evaluator scales them.
    pub fn push(&mut self, game: &Game, profile: &Profile, weight: f64) {
        assert!(
            weight > 0.0 && weight.is_finite(),
            "a profile's weight must be positive and finite, not {weight}"
        );
        let strategies = (0..game.players()).map(|player| Strategy::of(game, profile, player));
        self.profiles.push(strategies.collect());
        self.weights.push(weight);
    }

    /// How many profiles there are.
    pub fn len(&self) -> usize {
        self.weights.len()
    }

    /// Whether there are no profiles.
    pub fn is_empty(&self) -> bool {
        self.weights.is_empty()
    }

    /// The weight of each profile, as it was given.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// The profile at `index`. As in a play file, it is uniform where a player's own choices do not lead.
    pub fn profile(&self, game: &Game, index: usize) -> Profile {
        let mut profile = Profile::uniform(game);
        for (player, strategy) in self.profiles[index].iter().enumerate() {
            strategy.write(game, player, &mut profile);
        }
        profile
    }

    /// Calls `visit` with each profile and its weight, until it breaks.
    pub fn visit<B>(
        &self,
        game: &Game,
        mut visit: impl FnMut(&Profile, f64) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let mut profile = Profile::uniform(game);
        for (strategies, &weight) in self.profiles.iter().zip(&self.weights) {
            for (player, strategy) in strategies.iter().enumerate() {
                strategy.write(game, player, &mut profile);
            }
            visit(&profile, weight)?;
            for (player, strategy) in strategies.iter().enumerate() {
                strategy.erase(game, player, &mut profile);
            }
        }
        ControlFlow::Continue(())
    }

    /// An evaluator that has seen every profile, for the gaps and utilities. Those of no profiles,
    /// or of an invalid one, are infinite.
    pub fn evaluate(&self, game: &Game) -> Evaluator {
        let evaluated = self.evaluate_watched(game, &mut || ControlFlow::Continue(()));
        evaluated.expect("the watcher never breaks")
    }

    /// [`Self::evaluate`], unless `watcher`, which is called after each profile, breaks.
    #[doc(hidden)]
    pub fn evaluate_watched(
        &self,
        game: &Game,
        watcher: &mut dyn FnMut() -> ControlFlow<()>,
    ) -> Option<Evaluator> {
        let mut strategies = self.profiles.iter().flatten();
        if self.is_empty() || strategies.any(|strategy| !strategy.probabilities.is_empty()) {
            let mut evaluator = Evaluator::new(game);
            if self.is_empty() {
                evaluator.observe(game, &Profile::uniform(game), 0.0);
            }
            let visited = self.visit(game, |profile, weight| {
                evaluator.observe(game, profile, weight);
                watcher()
            });
            return visited.is_continue().then_some(evaluator);
        }
        let routes = Routes::new(game);
        let (mut walk, mut ledger) = (SparseWalk::default(), Ledger::new(game));
        let visited = self.visit(game, |profile, weight| {
            walk.observe((game, &routes), profile, weight, &mut ledger);
            watcher()
        });
        visited
            .is_continue()
            .then(|| Evaluator::resume(game, self.len() as u64, ledger))
    }

    /// The outcomes and recommendations that the profiles come to.
    pub fn digest(&self, game: &Game) -> Digest {
        let mut digest = Digest::new(game);
        let _: ControlFlow<()> = self.visit(game, |profile, weight| {
            digest.observe(game, profile, weight);
            ControlFlow::Continue(())
        });
        digest
    }

    /// The likeliest outcomes and the mediator's recommendations, in the game's own labels.
    pub fn describe(&self, game: &Game) -> String {
        self.digest(game).render(game)
    }

    /// Writes a whole play file to `out`.
    pub fn write(&self, game: &Game, out: &mut dyn Write) -> io::Result<()> {
        self.write_to(game, PlayWriter::new(game, out)?)
    }

    /// The same, with the header by which a result folder knows a file that was compressed in place.
    #[doc(hidden)]
    pub fn write_counted(&self, game: &Game, out: &mut dyn Write) -> io::Result<()> {
        let header = compressed_header(self.len() as u64);
        self.write_to(game, PlayWriter::with_header(game, out, &header)?)
    }

    fn write_to(&self, game: &Game, mut writer: PlayWriter<&mut dyn Write>) -> io::Result<()> {
        let written = self.visit(game, |profile, weight| {
            let pushed = writer.push(profile, weight);
            pushed.map_or_else(ControlFlow::Break, ControlFlow::Continue)
        });
        written.break_value().map_or(Ok(()), Err)?;
        writer.finish().map(drop)
    }

    /// Writes a play file at `path`, in place of any file there. It appears whole or not at all.
    pub fn save(&self, game: &Game, path: &Path) -> io::Result<()> {
        icfr_text::output::write(path, |out| self.write(game, out))
    }
}

impl fmt::Debug for Equilibrium {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Equilibrium")
            .field("profiles", &self.len())
            .finish_non_exhaustive()
    }
}
