//! The payoffs that two players can get in equilibrium, from the best equilibria in many directions.

use std::ops::ControlFlow;
use std::time::Instant;

use icfr_game::Game;

use crate::polygon::{Point, clip, corners, cross, dot, minus};
use crate::search::{Model, TINY_LEAVES};
use crate::{Bracket, Goal, OptimumError, Search};

/// The tolerance unless one is given, as a share of the region's width and height.
const TOLERANCE: f64 = 1e-4;
/// How far a point must stand out to be a corner when all points are exact, as such a share.
const EXACT_TOLERANCE: f64 = 1e-10;
/// One direction gets at most one part in so many of the time limit.
const DIRECTIONS_IN_TIME: u32 = 10;
const AXES: [Point; 4] = [[-1.0, 0.0], [0.0, -1.0], [1.0, 0.0], [0.0, 1.0]];

/// The utilities of two players over all equilibria of a concept: a convex polygon that lies between
/// two others. Each runs counter-clockwise from the lowest of its leftmost corners. A segment has two
/// corners, and a point has one.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Region {
    /// The hull of the equilibria that were found.
    pub corners: Vec<[f64; 2]>,
    /// What the proven bounds leave possible.
    pub outline: Vec<[f64; 2]>,
    /// Whether rational arithmetic confirmed every corner and edge.
    pub exact: bool,
    /// Whether the two polygons met within the tolerance.
    pub met: bool,
}

/// The result of one direction, in the game's units.
#[derive(Clone, Copy)]
struct Support {
    weights: Point,
    utilities: Point,
    bound: f64,
    /// Whether its play counts as an equilibrium.
    admissible: bool,
    /// Whether there is no more to find between it and the next.
    closed: bool,
}

struct Tracer<'a> {
    game: &'a Game,
    model: Model<'a>,
    search: &'a Search,
    players: [usize; 2],
    observe: &'a mut dyn FnMut(Bracket) -> ControlFlow<()>,
    start: Instant,
    stopped: bool,
    exact: bool,
    met: bool,
}

impl Search {
    /// The region of the utilities of two `players`, counted from 0. The goal is not used, the time limit
    /// is for all of it, and the tolerance is a share of its width and height, 10⁻⁴ by default. `observe`
    /// sees the search in each direction, and may break to get the region so far.
    pub fn region(
        &self,
        game: &Game,
        players: [usize; 2],
        mut observe: impl FnMut(Bracket) -> ControlFlow<()>,
    ) -> Result<Region, OptimumError> {
        Self {
            goal: Goal::Welfare,
            ..self.clone()
        }
        .check(game)?;
        if players[0] == players[1] || players.iter().any(|&it| it >= game.players()) {
            return Err(OptimumError::Setting(format!(
                "a region needs two different players of the game's {}",
                game.players()
            )));
        }
        let mut tracer = Tracer {
            game,
            model: Model::new(game, self),
            search: self,
            players,
            observe: &mut observe,
            start: Instant::now(),
            stopped: false,
            exact: true,
            met: true,
        };
        Ok(tracer.trace())
    }
}

impl Tracer<'_> {
    /// `tolerance` is in the unit of the weighted sum.
    fn support(&mut self, weights: Point, tolerance: Option<f64>) -> Support {
        let mut all = vec![0.0; self.game.players()];
        (all[self.players[0]], all[self.players[1]]) = (weights[0], weights[1]);
        let limit = self.search.time_limit;
        let left = limit.map(|limit| limit.saturating_sub(self.start.elapsed()));
        let search = Search {
            goal: Goal::Weights(all),
            tolerance,
            time_limit: left.min(limit.map(|limit| limit / DIRECTIONS_IN_TIME)),
            exact: self.search.exact && self.game.leaves().len() <= TINY_LEAVES,
            ..self.search.clone()
        };
        let best = self.model.solve(&search, &mut |bracket| {
            let elapsed = self.start.elapsed();
            self.stopped =
                self.stopped || (self.observe)(Bracket { elapsed, ..bracket }).is_break();
            if self.stopped {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        self.stopped |= limit.is_some_and(|limit| self.start.elapsed() >= limit);
        (self.exact, self.met) = (self.exact && best.exact, self.met && best.met);
        Support {
            weights,
            utilities: self.players.map(|player| best.utilities[player]),
            bound: best.bound,
            admissible: best.within_rounding
                || best.is_equilibrium && search.max_gap.is_some_and(|most| best.gap <= most),
            closed: false,
        }
    }

    fn trace(&mut self) -> Region {
        let share = self.search.tolerance.unwrap_or(TOLERANCE);
        let spans = self.players.map(|player| {
            let (low, high) = crate::scale::payoff_range(self.game, player);
            high - low
        });
        // The region's own size is not known yet, and is seldom less than a tenth of the payoffs'.
        let along = |axis: Point| share / 10.0 * dot(axis, spans).abs();
        let mut supports = Vec::from(
            AXES.map(|axis| self.support(axis, Some(along(axis)).filter(|&it| it > 0.0))),
        );
        let low = [-supports[0].bound, -supports[1].bound];
        let high = [supports[2].bound, supports[3].bound];
        let noise = [0, 1].map(|axis| 8.0 * f64::EPSILON * low[axis].abs().max(high[axis].abs()));
        let extent = |axis: usize| match high[axis] - low[axis] {
            extent if self.exact && extent > 1e3 * noise[axis] => extent,
            extent => extent
                .max(spans[axis] / 10.0)
                .max(1e3 * noise[axis])
                .max(1e-150),
        };
        let extent = [extent(0), extent(1)];
        let scaled = |point: Point| [0, 1].map(|axis| (point[axis] - low[axis]) / extent[axis]);
        let noise = (noise[0] / extent[0]).max(noise[1] / extent[1]);
        let tolerance = |exact| noise + if exact { EXACT_TOLERANCE } else { 2.0 * share };

        while let Some((at, normal)) = widest(&supports, &scaled, extent, tolerance(self.exact)) {
            if self.stopped {
                (self.exact, self.met) = (false, false);
                break;
            }
            let mut found =
                self.support([0, 1].map(|axis| normal[axis] / extent[axis]), Some(share));
            let lead = dot(
                normal,
                minus(scaled(found.utilities), scaled(supports[at].utilities)),
            );
            found.closed = lead <= tolerance(self.exact);
            supports[at].closed = found.closed;
            supports.insert(at + 1, found);
        }

        let hull = |points: Vec<Point>| {
            let flat = tolerance(self.exact) / 2.0;
            let corners = corners(
                &points.iter().copied().map(scaled).collect::<Vec<_>>(),
                flat,
            );
            corners.into_iter().map(|at| points[at]).collect::<Vec<_>>()
        };
        let reached = hull(
            supports
                .iter()
                .filter(|it| it.admissible)
                .map(|it| it.utilities)
                .collect(),
        );
        let frame = vec![low, [high[0], low[1]], high, [low[0], high[1]]];
        let outline = supports
            .iter()
            .fold(frame, |rest, it| clip(&rest, it.weights, it.bound + noise));
        Region {
            outline: if self.exact {
                reached.clone()
            } else {
                hull(outline)
            },
            corners: reached,
            exact: self.exact,
            met: self.met,
        }
    }
}

/// The support after which the most may lie beyond the chord to the next, and that chord's normal.
fn widest(
    supports: &[Support],
    scaled: &impl Fn(Point) -> Point,
    extent: Point,
    tolerance: f64,
) -> Option<(usize, Point)> {
    let unit = |[x, y]: Point| [x / x.hypot(y), y / x.hypot(y)];
    let room = |at: usize| {
        let (from, to) = (supports[at], supports[(at + 1) % supports.len()]);
        let [first, second] =
            [from, to].map(|it| unit([0, 1].map(|axis| it.weights[axis] * extent[axis])));
        let chord = minus(scaled(to.utilities), scaled(from.utilities));
        // The directions are at most a right angle apart, so the boundary between two points strays
        // from their chord by no more than either's lead over the other.
        let room = (-dot(first, chord)).min(dot(second, chord));
        let normal = unit([chord[1], -chord[0]]);
        let between = cross(first, normal) > 0.0 && cross(normal, second) > 0.0;
        (!from.closed && room > tolerance && between).then_some((room, (at, normal)))
    };
    (0..supports.len())
        .filter_map(room)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|it| it.1)
}
