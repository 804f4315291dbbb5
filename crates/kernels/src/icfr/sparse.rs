//! ICFR for one seed, visiting only what a single player's deviation can reach.
//!
//! The game's subtrees are dealt out to one [`Part`] for each thread at work. A part has its own copy
//! of everyone's cuts, and leaves *news* of those that it renews for the others to read as the next
//! round starts. So threads meet once a round, and write to nothing that another is reading.

use std::sync::{Arc, RwLock};

use crossbeam::utils::CachePadded;
use icfr_game::{Game, Profile, SequenceId};
use icfr_gap::{Gaps, Ledger};
use icfr_learn::draw::Stream;
use icfr_learn::minimizer::Minimizer;
use icfr_learn::minimizer::matching::Rm;
use icfr_learn::{Batch, LearnError, Snapshot, with_minimizer};

use super::amount::Amount;
use super::choices::Quad;
use super::cuts::{self, Cuts};
use super::draw::Key;
use super::layout::Layout;
use super::part::Part;
use crate::crew::{Crew, Job};
use crate::sharing::Sharing;
use crate::vectors::Vectors;

/// Each part that holds some of a player's subtrees walks all of that player's forks, so more parts
/// than this for each player gain little.
const MOST_PARTS_A_PLAYER: usize = 4;

/// One part's news of even and of odd rounds.
type News = [CachePadded<RwLock<Vec<(Quad, Cuts)>>>; 2];

struct Member<A, M> {
    part: Part<A, M>,
    stream: Stream,
    index: usize,
    news: Arc<[News]>,
}

impl<A: Amount, M: Minimizer> Member<A, M> {
    /// Reads what the other parts left in `round`.
    fn catch_up(&mut self, round: u64) {
        for (_, news) in (self.news.iter().enumerate()).filter(|&(at, _)| at != self.index) {
            for &(quad, cuts) in &*news[round as usize % 2].read().expect("no part panics") {
                self.part.cuts[quad.index()] = cuts;
            }
        }
    }
}

impl<A: Amount, M: Minimizer> Job for Member<A, M> {
    fn run(&mut self, round: u64) {
        self.catch_up(round - 1);
        self.part.play(Key::of(self.stream, round));
        if self.news.len() > 1 {
            let own = &self.news[self.index][round as usize % 2];
            let mut news = own.write().expect("no part panics");
            news.clear();
            news.extend((self.part.renewed()).map(|at| (Quad(at as u32), self.part.cuts[at])));
        }
    }
}

struct Sparse<'a, A, M> {
    vectors: Vectors,
    game: &'a Game,
    layout: Arc<Layout>,
    stream: Stream,
    rounds: u64,
    /// The last round that the parts' sums can hold.
    flush_at: u64,
    crew: Crew<Member<A, M>>,
    /// How many threads the game was dealt out for.
    threads: usize,
    sharing: Sharing,
    /// Up to date only after a flush.
    ledger: Ledger,
}

/// Goes on with `seed` from `snapshot`.
pub(crate) fn start<'a>(
    vectors: Vectors,
    game: &'a Game,
    layout: Arc<Layout>,
    seed: u64,
    snapshot: Snapshot,
) -> Box<dyn Batch + 'a> {
    if layout.narrow {
        Box::new(Sparse::<i32, Rm>::new(
            vectors, game, layout, seed, snapshot,
        ))
    } else {
        with_minimizer!(layout.minimizer, |M| {
            Box::new(Sparse::<f64, M>::new(vectors, game, layout, seed, snapshot))
        })
    }
}

impl<'a, A: Amount, M: Minimizer> Sparse<'a, A, M> {
    fn new(
        vectors: Vectors,
        game: &'a Game,
        layout: Arc<Layout>,
        seed: u64,
        snapshot: Snapshot,
    ) -> Self {
        let mut sparse = Self {
            vectors,
            game,
            stream: Stream::new(seed),
            rounds: snapshot.rounds,
            flush_at: layout.next_flush(snapshot.rounds),
            layout,
            crew: Crew::new(),
            threads: 1,
            sharing: Sharing::new(game),
            ledger: snapshot.ledger,
        };
        sparse.deal(1, snapshot.state);
        sparse
    }

    /// Makes parts for some `threads`, from the ledger and each player's `regrets`.
    fn deal(&mut self, threads: usize, mut regrets: Vec<Vec<f64>>) {
        self.crew.employ(Vec::new());
        let rosters = self.layout.rosters(threads);
        let news: Arc<[News]> = rosters.iter().map(|_| News::default()).collect();
        let member = |(index, roster)| {
            let tables = (self.layout.clone(), roster);
            Member {
                part: Part::new(self.vectors, tables, &mut self.ledger, &mut regrets),
                stream: self.stream,
                index,
                news: news.clone(),
            }
        };
        let mut members: Vec<_> = rosters.into_iter().enumerate().map(member).collect();
        if members.len() > 1 {
            for member in &members {
                let own = member.part.quads();
                let own = own.map(|at| (Quad(at as u32), member.part.cuts[at]));
                let news = &news[member.index][self.rounds as usize % 2];
                news.write().expect("no part panics").extend(own);
            }
        }
        members.iter_mut().for_each(|it| it.catch_up(self.rounds));
        self.crew.employ(members);
        self.threads = threads;
    }

    fn deal_again(&mut self, threads: usize) {
        self.flush();
        let regrets = self.regrets();
        self.deal(threads, regrets);
    }

    fn flush(&mut self) {
        self.crew.for_each(|it| it.part.flush(&mut self.ledger));
        self.ledger.weight = self.rounds as f64;
        self.flush_at = self.layout.next_flush(self.rounds);
    }

    fn regrets(&mut self) -> Vec<Vec<f64>> {
        let planes = self.layout.minimizer.planes();
        let zeros = |player| vec![0.0; self.game.player(player).cells() * planes];
        let mut regrets: Vec<_> = (0..self.game.players()).map(zeros).collect();
        self.crew.for_each(|member| {
            (member.part).for_each_regret(&mut regrets, |it, saved| *saved = f64::from(*it));
        });
        regrets
    }
}

impl<A: Amount, M: Minimizer> Batch for Sparse<'_, A, M> {
    fn step(&mut self) -> Result<(), LearnError> {
        if self.sharing.is_shared() {
            let most = MOST_PARTS_A_PLAYER * self.game.players();
            let threads = 1 + self.crew.call_helpers(most - 1);
            if threads > self.threads {
                self.deal_again(threads);
            }
        } else if self.threads > 1 && !self.sharing.is_trial() {
            self.deal_again(1);
        }
        self.rounds += 1;
        (self.sharing).time(|shared| self.crew.run(self.rounds, shared));
        if self.rounds == self.flush_at {
            self.flush();
        }
        Ok(())
    }

    fn next_profile(&mut self, _: usize, profile: &mut Profile) -> Result<f64, LearnError> {
        let (game, key) = (self.game, Key::of(self.stream, self.rounds + 1));
        self.crew.for_each(|member| {
            if member.index > 0 {
                return;
            }
            member.catch_up(self.rounds);
            for player in 0..game.players() {
                let table = game.player(player);
                let mut reached: Vec<_> = table.children(SequenceId::EMPTY).collect();
                while let Some(infoset) = reached.pop() {
                    let slot = self.layout.choices.slot(player, table.sequence(infoset, 0));
                    let (cuts, actions) = (&member.part.cuts, table.actions(infoset));
                    let action = cuts::pick(cuts, slot.quad(), actions, key) as usize;
                    profile.set_action(game, player, infoset, action);
                    reached.extend(table.children(table.sequence(infoset, action)));
                }
            }
        });
        Ok(1.0)
    }

    fn gaps(&mut self, _: usize) -> Result<Vec<Gaps>, LearnError> {
        self.flush();
        Ok(self.ledger.gaps(self.game))
    }

    fn snapshot(&mut self, _: usize) -> Option<Snapshot> {
        self.flush();
        Some(Snapshot {
            rounds: self.rounds,
            ledger: self.ledger.clone(),
            state: self.regrets(),
        })
    }
}

#[test]
fn any_number_of_parts_plays_the_same_rounds() {
    use icfr_learn::minimizer::matching::RmPlus;
    use icfr_learn::{MinimizerKind, Units};
    use icfr_testkit::{Shape, random_game};

    fn play<A: Amount, M: Minimizer>(
        game: &Game,
        layout: &Arc<Layout>,
        deals: [usize; 3],
    ) -> Snapshot {
        let zeros = |player| vec![0.0; game.player(player).cells() * M::PLANES];
        let blank = Snapshot {
            rounds: 0,
            ledger: Ledger::new(game),
            state: (0..game.players()).map(zeros).collect(),
        };
        let mut sparse = Sparse::<A, M>::new(Vectors::widest(), game, layout.clone(), 1, blank);
        for threads in deals {
            sparse.deal_again(threads);
            for _ in 0..25 {
                sparse.rounds += 1;
                sparse.crew.call_helpers(threads - 1);
                sparse.crew.run(sparse.rounds, true);
            }
        }
        sparse.snapshot(0).unwrap()
    }

    let random = (0..24).map(|seed| {
        let (depth, actions) = if seed % 3 == 0 { (4, 9) } else { (6, 4) };
        let shape = Shape {
            depth,
            actions,
            exact: seed % 2 == 0,
            ..Shape::small(1 + seed as usize / 6)
        };
        random_game(seed, shape)
    });
    let load = |name| icfr_catalog::load(name, icfr_game::Limits::default()).unwrap();
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(5)
        .build()
        .unwrap();
    for game in random.chain(["K3.4", "G3.3", "L2.3"].map(load)) {
        let units: Vec<_> = (0..game.players())
            .map(|it| Units::new(&game, it))
            .collect();
        for kind in [MinimizerKind::Rm, MinimizerKind::RmPlus] {
            let layout = Arc::new(Layout::new(&game, &units, kind));
            let play = match kind {
                _ if layout.narrow => play::<i32, Rm>,
                MinimizerKind::Rm => play::<f64, Rm>,
                _ => play::<f64, RmPlus>,
            };
            pool.install(|| {
                assert!(play(&game, &layout, [1; 3]) == play(&game, &layout, [2, 5, 3]));
            });
        }
    }
}
