//! What each subtree pays a player, where no choice changes that.

use foldhash::HashMap;
use icfr_control::{Control, Halt};
use icfr_game::compact::{CHANCE, EXIT, Interner, LEAF, Piece, Tree, Units};

/// For each step of each piece: the sum of `p_c(z)·u(z)` that any plans get below it, or NaN if that
/// depends on the plans. Pieces that agree in all that decides it share their values.
pub(super) struct Settled {
    pub values: Vec<f64>,
    /// By piece: where its values start.
    pub starts: Vec<u32>,
}

impl Settled {
    /// Unless sums are `exact`, only leaves and subtrees that pay nothing are settled.
    pub fn new(
        tree: &Tree,
        player: usize,
        units: Units,
        exact: bool,
        control: &Control,
    ) -> Result<Self, Halt> {
        let (mut values, mut starts) = (Vec::new(), vec![0; tree.pieces() as usize]);
        let (mut known, mut lists) = (HashMap::default(), Interner::default());
        let (mut exits, mut pace) = (Vec::new(), control.pace(1 << 12));
        for id in (0..tree.pieces()).rev() {
            pace.step(1)?;
            let piece = tree.piece(id);
            exits.clear();
            exits.extend(piece.exits().map(|it| values[starts[it as usize] as usize]));
            let (payoffs, chance) = (piece.payoff_list(player), piece.chance().to_bits());
            let key = (piece.shape(), payoffs, chance, lists.intern(&exits));
            let add = || add(&mut values, piece, player, &exits, units, exact);
            starts[id as usize] = *known.entry(key).or_insert_with(add);
        }
        Ok(Self { values, starts })
    }
}

/// Appends the values of `piece` to `all`, and returns where they start.
fn add(
    all: &mut Vec<f64>,
    piece: Piece,
    player: usize,
    exits: &[f64],
    units: Units,
    exact: bool,
) -> u32 {
    let (steps, payoffs, start) = (piece.steps(), piece.payoffs(player), all.len());
    all.resize(start + steps.len(), 0.0);
    let values = &mut all[start..];
    for (at, step) in steps.iter().enumerate().rev() {
        let inside = |child: u32| (child < step.end).then_some(child as usize);
        let children =
            std::iter::successors(inside(at as u32 + 1), |&child| inside(steps[child].end));
        let mut below = children.map(|child| values[child]);
        values[at] = match step.mover {
            // Adding zero turns -0 into 0, so that equal lists have equal bits.
            LEAF => units.count(piece.chance() * payoffs[step.index as usize]) + 0.0,
            EXIT => exits[step.index as usize],
            _ if !exact && below.any(|units| units != 0.0) => f64::NAN,
            _ if !exact => 0.0,
            CHANCE => below.sum(),
            _ => {
                let same = |a: f64, b| if a == b { a } else { f64::NAN };
                below.reduce(same).unwrap_or(f64::NAN)
            }
        };
    }
    start as u32
}
