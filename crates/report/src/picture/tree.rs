//! A game as a tree that grows to the right, so that every label lies along its own branch.
//!
//! ```text
//!          ┌─ action 50% ────(1)─ …
//! ──(node)─┤  Player: infoset
//!          └─ action 50% ────| payoffs  probability  outcome
//! ```

use icfr_game::{Game, Node, NodeId};
use icfr_text::percent;
use tidy_tree::{Layout, TidyLayout};

use super::parts::{
    EDGE, FAINT, FONT, LEAST_WIDTH, LeafLabels, finish, heading, label, player_name, player_names,
};
use crate::chart::canvas::Font::{End, Middle, Start};
use crate::chart::canvas::{Canvas, INK, Position};
use crate::chart::style::COLOURS;
use crate::chart::text::width;

const RADIUS: f64 = 9.0;
const SMALL: f64 = 11.0;
/// How far to the right of a node its branches have fanned out.
const FAN: f64 = 34.0;
const MOVE_HEIGHT: f64 = 44.0;
const LEAF_HEIGHT: f64 = 28.0;
/// The stroke of a branch that is always played.
const THICKEST: f64 = 5.0;

/// A node, with the branch that leads to it.
#[derive(Clone, Default)]
struct Branch {
    parent: Option<usize>,
    depth: usize,
    /// Above the branch: its action.
    action: String,
    /// Below it: who moves at its end, and what they know.
    mover: String,
    /// After a leaf.
    outcome: String,
    /// How often play comes this way.
    flow: Option<f64>,
}

fn branches(game: &Game, leaves: &LeafLabels) -> Vec<Branch> {
    let flow = |node| {
        let all = leaves.probabilities.as_ref()?;
        let own = |below| match game.node(below) {
            Node::Leaf(leaf) => all[leaf.index()],
            _ => 0.0,
        };
        Some(game.subtree(node).map(own).sum::<f64>())
    };
    let mut branches = vec![Branch::default(); game.nodes().len()];
    for node in game.nodes() {
        let own = &mut branches[node.index()];
        own.flow = flow(node);
        match game.node(node) {
            Node::Leaf(leaf) => {
                let played = own.flow.filter(|&it| it > 0.0).map(percent);
                let name = Some(game.leaf_label(leaf)).filter(|it| !it.trim().is_empty());
                let name = name.map(|it| label(it, 0));
                let parts: Vec<_> = played.into_iter().chain(name).collect();
                own.outcome = format!("({}) {}", leaves.payoffs[leaf.index()], parts.join(" · "));
            }
            Node::Chance(_) => own.mover += "chance",
            Node::Decision { player, infoset } => {
                own.mover = player_name(game, player);
                let known = game.infoset_label(player, infoset).trim();
                if !known.is_empty() && known != game.player_label(player) {
                    own.mover = format!("{}: {}", own.mover, label(known, 0));
                }
            }
        }
        let (depth, reached) = (own.depth + 1, own.flow.filter(|&it| it > 0.0));
        for (action, child) in game.children(node).enumerate() {
            let share = match game.node(node) {
                Node::Chance(probabilities) => Some(probabilities[action]),
                _ => flow(child).zip(reached).map(|(part, all)| part / all),
            };
            let name = label(game.move_label(node, action), action + 1);
            let branch = &mut branches[child.index()];
            (branch.parent, branch.depth) = (Some(node.index()), depth);
            branch.action = share.map_or(name.clone(), |it| format!("{name} · {}", percent(it)));
        }
    }
    branches
}

/// Where each node lies from the top left of the tree, and the tree's size.
fn place(game: &Game, branches: &[Branch]) -> (Vec<Position>, [f64; 2]) {
    // A level is as long as its longest label.
    let mut levels = vec![0.0_f64; branches.len()];
    for branch in branches {
        let text = width(&branch.action, FONT).max(width(&branch.mover, SMALL));
        let fan = if branch.parent.is_some() { FAN } else { 0.0 };
        levels[branch.depth] = levels[branch.depth].max(fan + text + RADIUS + 6.0);
    }
    for depth in 1..levels.len() {
        levels[depth] += levels[depth - 1];
    }
    let mut root = boxes(game, branches, &levels, NodeId::ROOT);
    // The library's nodes point to their parents, and the root has moved since it got its children.
    for child in std::mem::take(&mut root.children) {
        root.append_child(*child);
    }
    TidyLayout::new(0.0, 0.0).layout(&mut root);

    let mut places = vec![[0.0; 2]; branches.len()];
    let (mut top, mut bottom, mut right) = (0.0_f64, 0.0_f64, 0.0_f64);
    root.pre_order_traversal(|it| {
        places[it.id] = [levels[branches[it.id].depth], it.x];
        top = top.min(it.x - it.width / 2.0);
        bottom = bottom.max(it.x + it.width / 2.0);
        right = right.max(it.y + it.height);
    });
    places.iter_mut().for_each(|place| place[1] -= top);
    (places, [right, bottom - top])
}

/// The library's trees grow downwards, so its widths are our heights.
fn boxes(game: &Game, branches: &[Branch], levels: &[f64], node: NodeId) -> tidy_tree::Node {
    let Branch { depth, outcome, .. } = &branches[node.index()];
    let length = levels[*depth] - depth.checked_sub(1).map_or(0.0, |above| levels[above]);
    let children = game.children(node);
    let children: Vec<_> = children
        .map(|it| boxes(game, branches, levels, it))
        .collect();
    if children.is_empty() {
        let length = length + RADIUS + width(outcome, FONT);
        return tidy_tree::Node::new(node.index(), LEAF_HEIGHT, length);
    }
    tidy_tree::Node::new_with_children(node.index(), MOVE_HEIGHT, length, children)
}

pub(super) fn draw(game: &Game, leaves: &LeafLabels, title: &str) -> String {
    let branches = branches(game, leaves);
    let (places, size) = place(game, &branches);
    let (mut canvas, whole) = (Canvas::default(), size[0].max(LEAST_WIDTH) + 2.0 * EDGE);
    let top = heading(&mut canvas, title, whole) + 6.0;
    let at = |node: usize| [EDGE + places[node][0], top + places[node][1]];
    let ink = |branch: &Branch| if branch.flow == Some(0.0) { FAINT } else { INK };
    for (node, branch) in branches.iter().enumerate() {
        let (Some(from), to) = (branch.parent.map(at), at(node)) else {
            continue;
        };
        let (colour, stroke) = match branch.flow {
            Some(0.0) => ("#ccc", 1.0),
            Some(flow) => ("#444", 1.0 + (THICKEST - 1.0) * flow),
            None => ("#888", 1.2),
        };
        // Wide fans go straight up and down, clear of their labels.
        let (spine, start) = (from[0] + FAN / 2.0, from[0] + FAN - 6.0);
        let path = [from, [spine, from[1]], [spine, to[1]], to];
        canvas.stroke(&path, colour, stroke);
        let above = [start, to[1] - 6.0];
        canvas.tinted(above, Start(FONT), ink(branch), &branch.action);
    }
    for (node, branch) in game.nodes().zip(&branches) {
        let [x, y] = at(node.index());
        let colour = match game.node(node) {
            Node::Leaf(_) => {
                canvas.disc([x, y], 3.0, ink(branch));
                let after = [x + RADIUS, y + 4.0];
                canvas.tinted(after, Start(FONT), ink(branch), &branch.outcome);
                continue;
            }
            Node::Chance(_) => {
                let corners = [
                    [x - RADIUS, y],
                    [x, y - RADIUS],
                    [x + RADIUS, y],
                    [x, y + RADIUS],
                ];
                canvas.area(&corners, "#fff", 1.0, FAINT);
                FAINT
            }
            Node::Decision { player, infoset } => {
                let colour = COLOURS.get(player).unwrap_or(&"#8c6d31");
                let number = game.player(player).number(infoset).to_string();
                canvas.disc([x, y], RADIUS, colour);
                let size = SMALL.min(2.0 * RADIUS / width(&number, 1.0));
                canvas.tinted([x, y + 0.36 * size], Middle(size), "#fff", &number);
                colour
            }
        };
        let below = if branch.parent.is_some() { 15.0 } else { 4.0 };
        let before = [x - RADIUS - 3.0, y + below];
        canvas.tinted(before, End(SMALL), colour, &branch.mover);
    }
    let mut note = format!(
        "Nodes of one colour and number are one infoset. The payoffs are those of {}.",
        player_names(game)
    );
    if leaves.probabilities.is_some() {
        note += " When all obey, an action has its share of the play that reaches its node, and a \
                 leaf its share of all play.";
    }
    finish(canvas, title, &note, [whole, top + size[1]])
}
