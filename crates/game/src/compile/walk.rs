//! Walks a user's [`Rules`] in preorder, and feeds a [`Builder`].

use foldhash::HashMap;
use icfr_control::{Control, Reservation};

use super::builder::Builder;
use crate::size::adapters::Untrusted;
use crate::size::estimate;
use crate::{Fault, Game, GameError, Limits, Rules, Turn, check};

/// Few games have a path of so many moves, unless their rules never end.
const LONG_PATH: usize = 128;

/// Checks `rules` and compiles them. Each player's infosets are numbered from 1 in preorder.
pub fn compile<R: Rules>(rules: &R, limits: Limits) -> Result<Game, GameError> {
    compile_with(rules, &limits.control())
}

/// [`compile`], within the memory budget of `control`. It ends in [`Fault::Cancelled`] if that is
/// stopped or runs out of time.
pub fn compile_with<R: Rules>(rules: &R, control: &Control) -> Result<Game, GameError> {
    check::players(rules.players())?;
    let names = (0..rules.players()).map(|player| rules.player_label(player));
    let mut builder = Builder::new_with(&rules.title(), names.collect(), control)?;
    let Err(mut error) = walk(rules, &mut builder, control) else {
        return builder.finish();
    };
    if let Fault::Memory { .. } | Fault::TooMany { .. } | Fault::TooDeep = *error.fault
        && builder.depth() >= LONG_PATH
    {
        error.place = builder.long_path();
    }
    Err(error)
}

fn walk<R: Rules>(rules: &R, builder: &mut Builder, control: &Control) -> Result<(), GameError> {
    let expected = estimate::refuse_if_too_large(&Untrusted(rules), control)?.nodes;
    let mut numbers = vec![HashMap::<_, u32>::default(); rules.players()];
    let mut numbers_room = control.reserve_nothing();
    let (mut open, mut state, mut pace) = (Vec::new(), rules.root(), control.pace(256));
    let (mut states, mut counted_depth) = (control.reserve_nothing(), 0);
    loop {
        let label = |action| rules.action_label(&state, action);
        let actions = match rules.turn(&state) {
            Turn::Terminal(payoffs) => {
                let sources = rules.number_sources(&state, builder.sources());
                builder.leaf_from(&payoffs, &sources, &rules.outcome_label(&state))?;
                0
            }
            Turn::Chance(probabilities) => {
                let sources = rules.number_sources(&state, builder.sources());
                builder.chance_from(&probabilities, &sources, label)?;
                probabilities.len()
            }
            Turn::Decision { player, actions } => {
                builder.check_player(player)?;
                let key = rules.infoset(&state);
                let fresh = numbers[player].len() as u32 + 1;
                let id = builder.draft.labels.intern(&key);
                let number = *numbers[player].entry(id).or_insert(fresh);
                if number == fresh {
                    // A table that grows is held with its double.
                    let room = numbers_room.grow(32);
                    room.map_err(|over| Fault::memory("its infosets", over))?;
                }
                builder.decision(player, number.into(), &key, actions, label)?;
                actions
            }
        };
        let nodes = builder.nodes();
        let report = |it: &Control| it.report(nodes, expected.map(|all| nodes as f64 / all));
        pace.step_and(1, report).map_err(Fault::from)?;
        if open.len() >= LONG_PATH.max(counted_depth) {
            // The states up to the next look are counted before they are made.
            let depth = open.len() + open.len() / 16;
            let each = rules
                .state_bytes(&state)
                .saturating_add(size_of::<R::State>() + 16);
            let bytes = each.saturating_mul(depth - counted_depth) as u64;
            deepen::<R::State>(builder, &mut states, bytes)?;
            counted_depth = depth;
        }
        open.push((state, 0..actions));
        state = loop {
            let Some((parent, actions)) = open.last_mut() else {
                return Ok(());
            };
            match actions.next() {
                Some(action) => break rules.next(parent, action),
                None => open.pop(),
            };
        };
    }
}

/// Counts the `states` of a path that has grown by so many `bytes`.
///
/// States that own memory may not say how much, and those that hold their history take the square of
/// the depth. So do a seed's regrets, at a higher rate. Checking those now refuses no game that would
/// fit, and ends rules that never do before their states fill the machine.
fn deepen<State>(builder: &Builder, states: &mut Reservation, bytes: u64) -> Result<(), Fault> {
    let refuse = |over| Fault::memory("the states along one path", over);
    let total = states.bytes().saturating_add(bytes);
    if std::mem::needs_drop::<State>() {
        // The states are gone before any seed starts.
        states.resize(0).map_err(refuse)?;
        builder.draft.check_seed(0)?;
    }
    states.resize(total).map_err(refuse)
}
