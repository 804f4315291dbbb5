//! What Kuhn and Leduc poker share: the deck, and the division of the pot.

use icfr_game::Turn;

/// Most ranks in a deck.
pub const RANKS: usize = 10_000;

/// Cards whose suits nobody observes. Ranks count from 0, the lowest.
pub struct Deck {
    pub ranks: usize,
    pub suits: usize,
}

impl Deck {
    /// The chance move that draws a card once the ranks `dealt` are gone.
    pub fn deal(&self, dealt: &[u16]) -> Turn {
        let cards = (self.ranks * self.suits - dealt.len()) as f64;
        let copies = (0..self.ranks as u16).map(|rank| self.copies(dealt, rank));
        let left = copies.filter(|&copies| copies > 0);
        Turn::Chance(left.map(|copies| copies as f64 / cards).collect())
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
    pub fn name(&self, rank: u16) -> String {
        const NAMES: [&str; 13] = [
            "2", "3", "4", "5", "6", "7", "8", "9", "10", "J", "Q", "K", "A",
        ];
        let rank = usize::from(rank);
        if self.ranks > NAMES.len() {
            return (rank + 1).to_string();
        }
        NAMES[rank + (NAMES.len() - 1).saturating_sub(self.ranks)].to_owned()
    }

    /// Why the deck is too small for `players` and `board` more cards, if it is.
    pub fn shortage(&self, players: usize, board: usize) -> Option<String> {
        let (needed, cards) = (players + board, self.ranks * self.suits);
        (cards < needed).then(|| {
            let (players, needed, cards) = (in_words(players), in_words(needed), in_words(cards));
            let board = if board > 0 { " and the board" } else { "" };
            format!(
                "{players} players{board} need {needed} cards at least, and the deck has {cards}"
            )
        })
    }

    fn copies(&self, dealt: &[u16], rank: u16) -> usize {
        self.suits - dealt.iter().filter(|&&card| card == rank).count()
    }
}

/// Shares the pot between the strongest hands. A player who has folded has no `strength`.
pub fn showdown<S: Ord>(stakes: &[u16], strength: impl Fn(usize) -> Option<S>) -> Turn {
    let players = 0..stakes.len();
    let best = players.clone().filter_map(&strength).max();
    let wins = |player: usize| strength(player) == best;
    let winners = players.clone().filter(|&player| wins(player)).count() as f64;
    let pot: f64 = stakes.iter().copied().map(f64::from).sum();
    let payoff = |player: usize| {
        let stake = f64::from(stakes[player]);
        // One division of whole numbers gives the number nearest the exact fraction.
        if wins(player) {
            (pot - winners * stake) / winners
        } else {
            -stake
        }
    };
    Turn::Terminal(players.map(payoff).collect())
}

fn in_words(number: usize) -> String {
    const WORDS: [&str; 10] = [
        "none", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine",
    ];
    WORDS
        .get(number)
        .map_or_else(|| number.to_string(), ToString::to_string)
}
