//! The payoffs that two players can get in equilibrium, from the best equilibria in many directions.

use std::ops::ControlFlow;
use std::time::Instant;

use icfr_control::Control;
use icfr_game::Game;

use super::driver::{Driver, Observer};
use super::polygon::{Point, clip, corners, cross, dot, minus};
use crate::answer::Bracket;
use crate::error::OptimumError;
use crate::goal::Goal;
use crate::incumbent::unconstrained::Unconstrained;
use crate::methods::method::TINY_LEAVES;
use crate::settings::Search;

/// The tolerance unless one is given, as a share of the region's width and height.
const TOLERANCE: f64 = 1e-4;
/// How far a point must stand out to be a corner when all points are exact, as such a share.
const EXACT_TOLERANCE: f64 = 1e-10;
/// One direction gets at first one part in so many of the time limit.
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
    /// Whether the two polygons agree within the tolerance.
    pub met: bool,
}

/// The result of one direction, in the game's units.
#[derive(Clone, Copy, Default)]
#[allow(clippy::struct_excessive_bools, reason = "they are independent claims")]
struct Support {
    weights: Point,
    utilities: Point,
    bound: f64,
    /// Whether its play counts as an equilibrium.
    accepted: bool,
    met: bool,
    exact: bool,
    /// Whether there is no more to find between it and the next.
    closed: bool,
}

struct Tracer<'a> {
    driver: Driver<'a>,
    /// The settings for one direction.
    search: Search,
    players: [usize; 2],
    observe: Observer<'a>,
    /// Every result so far. Each adds to what is reached and proven.
    known: Vec<Support>,
    exact: bool,
    met: bool,
    /// Whether some direction has run out of its own time.
    was_hurried: bool,
}

impl Search {
    /// The region of the utilities of two `players`, counted from 0. The goal is not used, the time limit
    /// is for all of it, and the tolerance is a share of its width and height, 10⁻⁴ by default. `observe`
    /// sees the search in each direction, and may break to get the region so far.
    pub fn region(
        &self,
        game: &Game,
        players: [usize; 2],
        observe: impl FnMut(Bracket) -> ControlFlow<()>,
    ) -> Result<Region, OptimumError> {
        self.region_with(game, players, &Control::new(), observe)
    }

    /// [`Self::region`], which also keeps to the limits of `control`, and gives the region so far once that halts.
    pub fn region_with(
        &self,
        game: &Game,
        players: [usize; 2],
        control: &Control,
        mut observe: impl FnMut(Bracket) -> ControlFlow<()>,
    ) -> Result<Region, OptimumError> {
        let control = self.narrow(control);
        let search = Self {
            goal: Goal::Welfare,
            time_limit: control.time_left().map(|it| it / DIRECTIONS_IN_TIME),
            exact: self.exact && game.leaves().len() <= TINY_LEAVES,
            ..self.clone()
        };
        search.check(game)?;
        if players[0] == players[1] || players.iter().any(|&it| it >= game.players()) {
            return Err(OptimumError::Setting(format!(
                "a region needs two different players of the game's {}",
                game.players()
            )));
        }
        let mut tracer = Tracer {
            driver: Driver::new(game, self, &control)?,
            search,
            players,
            observe: &mut observe,
            known: Vec::new(),
            exact: true,
            met: true,
            was_hurried: false,
        };
        let share = self.tolerance.unwrap_or(TOLERANCE);
        let mut region = tracer.trace(share);
        // What time is left goes to the directions that needed more. The others' results are known.
        while !region.met
            && std::mem::take(&mut tracer.was_hurried)
            && !tracer.driver.control.is_halted()
        {
            tracer.search.time_limit = tracer.search.time_limit.map(|it| 2 * it);
            (tracer.exact, tracer.met) = (true, true);
            region = tracer.trace(share);
        }
        Ok(region)
    }
}

impl Tracer<'_> {
    /// `tolerance` is in the unit of the weighted sum.
    fn support(&mut self, weights: Point, tolerance: Option<f64>) -> Support {
        let mut all = vec![0.0; self.driver.model.game.players()];
        (all[self.players[0]], all[self.players[1]]) = (weights[0], weights[1]);
        (self.search.goal, self.search.tolerance) = (Goal::Weights(all), tolerance);
        let Driver { model, control, .. } = &self.driver;
        let known = self.known.iter().rfind(|it| it.weights == weights).copied();
        if let Some(known) = known.filter(|it| it.met || control.is_halted()) {
            (self.exact, self.met) = (self.exact && known.exact, self.met && known.met);
            return known;
        }
        if control.is_halted() {
            (self.exact, self.met) = (false, false);
            let bound = Unconstrained::new(model, &self.search.goal, control).bound;
            return Support {
                weights,
                bound,
                ..Support::default()
            };
        }
        let start = Instant::now();
        let best = self.driver.solve(&self.search, self.observe);
        self.was_hurried |= !best.met
            && self
                .search
                .time_limit
                .is_some_and(|it| start.elapsed() >= it);
        (self.exact, self.met) = (self.exact && best.exact, self.met && best.met);
        let found = Support {
            weights,
            utilities: self.players.map(|player| best.utilities[player]),
            bound: best.bound,
            accepted: self.search.accepts(&best),
            met: best.met,
            exact: best.exact,
            closed: false,
        };
        self.known.push(found);
        found
    }

    /// `share` is the tolerance, as a share of the region's width and height.
    fn trace(&mut self, share: f64) -> Region {
        let spans = self.players.map(|player| {
            let (low, high) = self.driver.model.game.payoff_range(player);
            high - low
        });
        // The region's own size is not known yet, and is seldom less than a tenth of the payoffs'.
        let along =
            |axis: Point| Some(share / 10.0 * dot(axis, spans).abs()).filter(|&it| it > 0.0);
        let mut supports = Vec::from(AXES.map(|axis| self.support(axis, along(axis))));
        let low = [-supports[0].bound, -supports[1].bound];
        let high = [supports[2].bound, supports[3].bound];
        let noise = [0, 1].map(|axis| 8.0 * f64::EPSILON * low[axis].abs().max(high[axis].abs()));
        let extent = [0, 1].map(|axis| match (high[axis] - low[axis], 1e3 * noise[axis]) {
            (extent, least) if self.exact && extent > least => extent,
            (extent, least) => extent.max(spans[axis] / 10.0).max(least).max(1e-150),
        });
        let scaled = |point: Point| [0, 1].map(|axis| (point[axis] - low[axis]) / extent[axis]);
        let noise = (noise[0] / extent[0]).max(noise[1] / extent[1]);
        let tolerance = |exact| noise + if exact { EXACT_TOLERANCE } else { 2.0 * share };

        while let Some((at, normal)) = widest(&supports, &scaled, extent, tolerance(self.exact)) {
            if self.driver.control.is_halted() {
                (self.exact, self.met) = (false, false);
                break;
            }
            let weights = [0, 1].map(|axis| normal[axis] / extent[axis]);
            let mut found = self.support(weights, Some(share));
            let step = minus(scaled(found.utilities), scaled(supports[at].utilities));
            found.closed = dot(normal, step) <= tolerance(self.exact);
            supports[at].closed = found.closed;
            supports.insert(at + 1, found);
        }

        let hull = |points: Vec<Point>| {
            let shrunk: Vec<_> = points.iter().copied().map(scaled).collect();
            let corners = corners(&shrunk, tolerance(self.exact) / 2.0);
            corners.into_iter().map(|at| points[at]).collect::<Vec<_>>()
        };
        supports.extend(&self.known);
        let accepted = supports.iter().filter(|it| it.accepted);
        let reached = hull(accepted.map(|it| it.utilities).collect());
        let frame = vec![low, [high[0], low[1]], high, [low[0], high[1]]];
        let cut_off = |rest: Vec<_>, it: &Support| clip(&rest, it.weights, it.bound + noise);
        let proven = || hull(supports.iter().fold(frame, cut_off));
        Region {
            outline: if self.exact {
                reached.clone()
            } else {
                proven()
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
    let open = (0..supports.len()).filter_map(room);
    open.max_by(|a, b| a.0.total_cmp(&b.0)).map(|it| it.1)
}
