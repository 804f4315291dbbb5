//! `--picture`: an equilibrium drawn on its game.

use icfr::{Concept, Digest, NamedGame};
use icfr_report::Picture;
use icfr_text::{number, printable};

use crate::destination::Destination;
use crate::failure::Failure;

pub struct PictureFile<'a> {
    name: &'a str,
    picture: Picture<'a>,
    file: &'a Destination,
}

impl<'a> PictureFile<'a> {
    /// If a `file` is wanted, refuses a game that is too large to draw before any work is done.
    pub fn new(
        file: Option<&'a Destination>,
        NamedGame { name, game, .. }: &'a NamedGame,
    ) -> Result<Option<Self>, Failure> {
        let Some(file) = file else { return Ok(None) };
        let refusal = |error| Failure::input(format!("--picture: {}: {error}", printable(name)));
        let picture = Picture::new(game).map_err(refusal)?;
        Ok(Some(Self {
            name,
            picture,
            file,
        }))
    }

    pub fn write(&self, play: &Digest, concept: Concept, gap: f64) -> Result<(), Failure> {
        let title = format!("{}: {concept} gap {}", self.name, number(gap));
        let svg = self.picture.svg(&title, Some(play));
        self.file.write(|out| out.write_all(svg.as_bytes()))
    }
}
