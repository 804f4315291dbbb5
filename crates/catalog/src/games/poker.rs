//! What Kuhn and Leduc poker share: the deck, and the division of the pot.

use icfr_game::built_in::{FastTurn, Label, Numbers};

use super::common::write_numbered;

/// Most ranks in a deck.
pub const RANKS: usize = 10_000;

/// Cards whose suits nobody observes. Ranks count from 0, the lowest.
pub struct Deck {
    ranks: usize,
    suits: usize,
}

impl Deck {
    /// Fails, with the reason, if it is too small for `players` and `board` more cards.
    pub fn new(ranks: usize, suits: usize, players: usize, board: usize) -> Result<Self, String> {
        let (needed, cards) = (players + board, ranks * suits);
        if cards >= needed {
            return Ok(Self { ranks, suits });
        }
        let [players, needed, cards] = [players, needed, cards].map(in_words);
        let board = if board > 0 { " and the board" } else { "" };
        Err(format!(
            "{players} players{board} need {needed} cards at least, and the deck has {cards}"
        ))
    }

    /// The chance move that draws a card once the ranks `dealt` are gone.
    pub fn deal<'a>(&self, dealt: &[u16], numbers: &'a mut Numbers) -> FastTurn<'a> {
        let cards = (self.ranks * self.suits - dealt.len()) as f64;
        let copies = (0..self.ranks as u16).map(|rank| self.copies(dealt, rank));
        let left = copies.filter(|&copies| copies > 0);
        numbers.chance(left.map(|copies| copies as f64 / cards))
    }

    /// The rank that an `outcome` of [`Self::deal`] draws.
    pub fn draw(&self, dealt: &[u16], outcome: usize) -> u16 {
        // Outcomes skip the ranks that have run out, and each of those pushes the answer up by one.
        let gone_up_to = |rank: usize| {
            let is_gone =
                |&&card: &&u16| usize::from(card) <= rank && self.copies(dealt, card) == 0;
            dealt.iter().filter(is_gone).count() / self.suits
        };
        let mut rank = outcome;
        while outcome + gone_up_to(rank) > rank {
            rank += 1;
        }
        rank as u16
    }

    /// A small deck runs up to the king, so three ranks are J, Q and K. A large one is numbered.
    pub fn write(&self, label: &mut Label, rank: u16) {
        const NAMES: [&str; 13] = [
            "2", "3", "4", "5", "6", "7", "8", "9", "10", "J", "Q", "K", "A",
        ];
        let rank = usize::from(rank);
        if self.ranks > NAMES.len() {
            return write_numbered(label, "", rank + 1);
        }
        label.push_str(NAMES[rank + (NAMES.len() - 1).saturating_sub(self.ranks)]);
    }

    /// Names the `outcome` of dealing to the next player.
    pub fn write_deal(&self, label: &mut Label, dealt: &[u16], outcome: usize) {
        write_numbered(label, "P", dealt.len() + 1);
        label.push_str(" gets ");
        self.write(label, self.draw(dealt, outcome));
    }

    fn copies(&self, dealt: &[u16], rank: u16) -> usize {
        self.suits - dealt.iter().filter(|&&card| card == rank).count()
    }
}

/// Shares the pot between the strongest hands. A player who has folded has a `strength` of 0.
#[inline]
pub fn showdown<'a>(
    stakes: &[u16],
    strength: impl Fn(usize) -> u32,
    numbers: &'a mut Numbers,
) -> FastTurn<'a> {
    let (mut best, mut winners, mut pot) = (0, 0_u32, 0);
    for (player, &stake) in stakes.iter().enumerate() {
        let strength = strength(player);
        winners = if strength > best {
            1
        } else {
            winners + u32::from(strength == best)
        };
        best = best.max(strength);
        pot += u32::from(stake);
    }
    let (pot, winners) = (f64::from(pot), f64::from(winners));
    numbers.terminal(stakes.iter().enumerate().map(|(player, &stake)| {
        let stake = f64::from(stake);
        // One division of whole numbers gives the number nearest the exact fraction.
        if strength(player) == best {
            (pot - winners * stake) / winners
        } else {
            -stake
        }
    }))
}

fn in_words(number: usize) -> String {
    const WORDS: [&str; 10] = [
        "none", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine",
    ];
    WORDS
        .get(number)
        .map_or_else(|| number.to_string(), ToString::to_string)
}
