//! A distribution over profiles, held in memory.

use std::fmt;
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::Path;

use icfr_control::Control;
use icfr_game::{Game, PlayerTable, Profile, SequenceId};
use icfr_gap::{Evaluator, Routes, divisor_of};

use crate::format::{HEADER, compressed_header};
use crate::read::try_read;
use crate::support::support;
use crate::{Digest, PlayError, PlayFault, PlayWriter};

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
    profiles: Vec<Box<[SparseStrategy]>>,
    bytes: u64,
}

/// The actions of positive probability at the infosets that a player's own choices lead to. A pure
/// plan of a large game takes a small fraction of a [`Profile`]'s room this way.
#[derive(Clone, PartialEq)]
struct SparseStrategy {
    sequences: Box<[SequenceId]>,
    /// One for each sequence, or none if all are 1.
    probabilities: Box<[f64]>,
}

impl SparseStrategy {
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
        let (sequences, mut probabilities): (Vec<_>, Vec<_>) =
            infosets.iter().copied().flat_map(kept).unzip();
        if sequences.len() == infosets.len() && probabilities.iter().all(|&p| p == 1.0) {
            probabilities.clear();
        }
        Self {
            sequences: sequences.into(),
            probabilities: probabilities.into(),
        }
    }

    /// Writes `blank` of its number of actions over each infoset of `strategy` that this one covers.
    fn clear(&self, table: &PlayerTable, strategy: &mut [f64], blank: fn(usize) -> f64) {
        let mut last = None;
        for &sequence in &self.sequences {
            let (infoset, _) = table.action_of(sequence).expect("an action");
            if last.replace(infoset) != Some(infoset) {
                strategy[table.sequences_at(infoset).indices()].fill(blank(table.actions(infoset)));
            }
        }
    }

    fn write(&self, table: &PlayerTable, strategy: &mut [f64]) {
        self.clear(table, strategy, |_| 0.0);
        for (at, sequence) in self.sequences.iter().enumerate() {
            strategy[sequence.index()] = self.probabilities.get(at).copied().unwrap_or(1.0);
        }
    }
}

impl Equilibrium {
    /// No profiles yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads the play file at `path`.
    pub fn load(game: &Game, path: &Path) -> Result<Self, PlayError> {
        Self::load_with(game, path, &Control::new())
    }

    /// [`Self::load`] under a `control`.
    pub fn load_with(game: &Game, path: &Path, control: &Control) -> Result<Self, PlayError> {
        let (mut play, mut room) = (Self::new(), control.reserve_nothing());
        let limit = control.memory_limit();
        try_read(game, path, control, |profile, weight| {
            play.push(game, profile, weight);
            let fits = room.resize(play.bytes).map(ControlFlow::Continue);
            fits.map_err(|_| PlayFault::Memory { limit }.at(Some(path), None))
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
        let strategies =
            (0..game.players()).map(|player| SparseStrategy::of(game, profile, player));
        let strategies: Box<[_]> = strategies.collect();
        // Each list has a pointer and a length, and the allocator adds to it.
        let bytes = |it: &SparseStrategy| 96 + 4 * it.sequences.len() + 8 * it.probabilities.len();
        self.bytes += 48 + strategies.iter().map(bytes).sum::<usize>() as u64;
        self.profiles.push(strategies);
        self.weights.push(weight);
    }

    /// About how many bytes the profiles take.
    #[doc(hidden)]
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// Whether it has profiles, and all are of pure plans.
    #[doc(hidden)]
    pub fn is_pure(&self) -> bool {
        let mut strategies = self.profiles.iter().flatten();
        !self.is_empty() && strategies.all(|strategy| strategy.probabilities.is_empty())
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
            strategy.write(game.player(player), profile.strategy_mut(player));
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
                strategy.write(game.player(player), profile.strategy_mut(player));
            }
            visit(&profile, weight)?;
            for (player, strategy) in strategies.iter().enumerate() {
                let uniform = |actions| 1.0 / actions as f64;
                strategy.clear(game.player(player), profile.strategy_mut(player), uniform);
            }
        }
        ControlFlow::Continue(())
    }

    /// The same, until it fails.
    #[doc(hidden)]
    pub fn try_visit<E>(
        &self,
        game: &Game,
        mut visit: impl FnMut(&Profile, f64) -> Result<(), E>,
    ) -> Result<(), E> {
        let visited = self.visit(game, |profile, weight| {
            visit(profile, weight).map_or_else(ControlFlow::Break, ControlFlow::Continue)
        });
        visited.break_value().map_or(Ok(()), Err)
    }

    /// An evaluator that has seen every profile, for the gaps and utilities. Those of no profiles,
    /// or of an invalid one, are infinite.
    pub fn evaluate(&self, game: &Game) -> Evaluator {
        (self.evaluate_with(game, &Control::new())).expect("there are no limits")
    }

    /// [`Self::evaluate`] under a `control`.
    pub fn evaluate_with(&self, game: &Game, control: &Control) -> Result<Evaluator, PlayError> {
        let _game = game.hold(control)?;
        let _room = control.reserve(Evaluator::bytes(game))?;
        let routes = self.is_pure().then(|| Routes::new(game, 1, control));
        let mut evaluator = Evaluator::new(game);
        if self.is_empty() {
            evaluator.observe(game, &Profile::uniform(game), 0.0);
        }
        self.try_visit(game, |profile, weight| {
            evaluator.observe_with(game, routes.as_ref(), profile, weight, control)
        })?;
        Ok(evaluator)
    }

    /// The outcomes and recommendations that the profiles come to.
    pub fn digest(&self, game: &Game) -> Digest {
        (self.digest_with(game, &Control::new())).expect("there are no limits")
    }

    /// [`Self::digest`] under a `control`.
    #[doc(hidden)]
    pub fn digest_with(&self, game: &Game, control: &Control) -> Result<Digest, PlayError> {
        let _room = (game.hold(control)?, control.reserve(Digest::bytes(game))?);
        let mut digest = Digest::new(game);
        self.try_visit(game, |profile, weight| {
            digest.observe(game, profile, weight);
            control.check()
        })?;
        Ok(digest)
    }

    /// The likeliest outcomes and the mediator's recommendations, in the game's own labels.
    pub fn describe(&self, game: &Game) -> String {
        self.digest(game).render(game)
    }

    /// Writes a whole play file to `out`.
    pub fn write(&self, game: &Game, out: &mut dyn Write) -> io::Result<()> {
        self.write_under(HEADER, game, out)
    }

    /// The same, with the header by which a result folder knows a file that was compressed in place.
    #[doc(hidden)]
    pub fn write_counted(&self, game: &Game, out: &mut dyn Write) -> io::Result<()> {
        self.write_under(&compressed_header(self.len() as u64), game, out)
    }

    fn write_under(&self, header: &str, game: &Game, out: &mut dyn Write) -> io::Result<()> {
        let mut writer = PlayWriter::with_header(game, out, header)?;
        self.try_visit(game, |profile, weight| writer.push(profile, weight))?;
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
