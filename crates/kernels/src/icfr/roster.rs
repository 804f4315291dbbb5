//! The infosets of some subtrees, in the order in which a round works on them.
//!
//! A *group* holds infosets with the same height and number of actions, whoever plays them. None of
//! them follows another, so they can be worked on together. A roster numbers its own quads: a
//! *blank* one for empty lanes to work on, a root for each player, and the groups, the highest first.
//!
//! ```text
//! │ blank │ roots │ height 2, 3 actions │ height 1, 2 actions │ height 1, 3 actions │ …
//! ```

use std::cmp::Reverse;
use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use icfr_control::{Control, Halt};

use super::choices::{Choice, Choices, QUAD, Quad, Slot};
use super::many_infosets::{FLAGS, SPARE};
use super::rows::Rows;
use super::trail::{HEADER, Trail};

/// The words before the first block, which are a row for the blank quad.
const BLANK_WORDS: usize = 4;

pub(super) struct Group {
    pub rows: Rows,
    /// Whether no choice follows any of them.
    pub last: bool,
    /// They start at a multiple of [`FLAGS`], so that the flags read at once belong to one group.
    pub quads: Range<usize>,
}

/// What a round reads of an infoset.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Site {
    /// The sequence that leads here.
    pub parent: Slot,
    /// The address of its block of [`Rows`].
    pub block: u32,
    pub salt: u32,
    /// Its first quad among those of [`Choices`], which is where its cdf lies.
    pub cdf: Quad,
}

/// A player whose trail pays some infosets of the roster.
pub(super) struct Payee {
    pub player: usize,
    /// The lists of the player's trail, each in its place but with only the roster's quads, by its
    /// own numbers. A header says how many those are, and how many payments come before them.
    pub lists: Vec<u32>,
}

pub(super) struct Roster {
    /// Its subtrees and roots, among the quads of [`Choices`].
    pub covers: Range<usize>,
    pub groups: Vec<Group>,
    /// By quad; only an infoset's first quad has a site.
    pub sites: Vec<Site>,
    /// By quad: |Σᶜ(I)|, and the infoset's place in [`Choices::all`].
    pub blockers: Vec<u32>,
    pub choices: Vec<u32>,
    pub payees: Vec<Payee>,
    /// The length of the table of blocks.
    pub words: usize,
}

impl Roster {
    /// The roster of the subtrees and roots that have the `quads` of `choices`. `rows` gives the
    /// shape for a number of actions, and `exact` says whether sums are.
    pub fn new(
        choices: &Choices,
        trails: &[Trail],
        quads: Range<Quad>,
        exact: bool,
        rows: impl Fn(usize) -> Rows,
        control: &Control,
    ) -> Result<Self, Halt> {
        let before = |end: Quad| choices.all.partition_point(|it| it.quad < end);
        let kind = |choice: &Choice| (Reverse(choice.height), choice.actions);
        let mut members: Vec<_> = (before(quads.start)..before(quads.end)).collect();
        // Infosets that one branch pays are visited together, so they share cache lines. But sums that
        // round depend on the order in which the children of a sequence add to it.
        let mut first_paid = vec![u32::MAX; choices.quads()];
        let paid = trails.iter().flat_map(Trail::lists).flatten();
        for (order, quad) in (0..).zip(paid).filter(|_| exact) {
            first_paid[quad.index()] = first_paid[quad.index()].min(order);
        }
        members.sort_by_cached_key(|&at| {
            let choice = &choices.all[at];
            let first_paid = first_paid[choice.quad.index()];
            (kind(choice), choice.player, first_paid, choice.infoset)
        });
        control.check()?;

        let mut own = vec![Quad(0); choices.quads()];
        for player in 0..trails.len() {
            own[choices.roots[player].index()] = Quad(1 + player as u32);
        }
        let (mut groups, mut words) = (Vec::new(), BLANK_WORDS);
        let (mut blockers, mut choices_at) = (Vec::new(), Vec::new());
        let mut sites = vec![Site::default(); (1 + trails.len()).next_multiple_of(FLAGS)];
        for alike in members.chunk_by(|&a, &b| kind(&choices.all[a]) == kind(&choices.all[b])) {
            let (first, start) = (&choices.all[alike[0]], sites.len());
            let rows = rows(first.actions as usize);
            for &at in alike {
                let (choice, site) = (&choices.all[at], sites.len());
                for part in 0..rows.actions.div_ceil(QUAD) {
                    own[choice.quad.index() + part] = Quad(sites.len() as u32);
                    sites.push(Site::default());
                }
                words += rows.internal();
                sites[site] = Site {
                    parent: own[choice.parent.quad().index()].slot(choice.parent.place()),
                    block: words as u32,
                    salt: choice.salt,
                    cdf: choice.quad,
                };
                choices_at.resize(sites.len(), at as u32);
                blockers.resize(sites.len(), choice.blockers);
                words += choice.blockers as usize * rows.external();
            }
            groups.push(Group {
                rows,
                last: first.height == 0,
                quads: start..sites.len(),
            });
            sites.resize(sites.len().next_multiple_of(FLAGS), Site::default());
        }
        assert!(
            u32::try_from(words.max(sites.len() * QUAD)).is_ok(),
            "the limit on cells keeps indices within 32 bits"
        );
        let payee = |player: usize| {
            let (mut lists, mut is_paid) = (Vec::new(), false);
            for list in trails[player].lists() {
                let [skipped, end] =
                    [quads.start, quads.end].map(|end| list.partition_point(|&it| it < end));
                let next = lists.len() + HEADER + list.len();
                lists.extend([(end - skipped) as u32, skipped as u32]);
                lists.extend(list[skipped..end].iter().map(|quad| own[quad.index()].0));
                lists.resize(next, 0);
                is_paid |= skipped < end;
            }
            lists.extend([0; SPARE]);
            is_paid.then_some(Payee { player, lists })
        };
        control.check()?;
        Ok(Self {
            covers: quads.start.index()..quads.end.index(),
            groups,
            payees: (0..trails.len()).filter_map(payee).collect(),
            sites,
            blockers,
            choices: choices_at,
            words,
        })
    }
}

impl Group {
    /// The first quad of each infoset.
    #[inline(always)]
    pub fn infosets(&self) -> impl Iterator<Item = Quad> + use<> {
        let quads = self.quads.start as u32..self.quads.end as u32;
        quads.step_by(self.rows.actions.div_ceil(QUAD)).map(Quad)
    }
}
