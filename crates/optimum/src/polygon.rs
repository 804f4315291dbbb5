//! The corners of a convex polygon, from its furthest points in chosen directions.

type Point = [f64; 2];

/// How far a point must stand out from an edge to be a corner, and not the solver's noise.
const TOLERANCE: f64 = 1e-7;

/// A point of the polygon that is furthest in a direction of length 1.
#[derive(Clone, Copy)]
struct Support {
    direction: Point,
    point: Point,
}

impl Support {
    /// How far `point` falls short of this one in its direction.
    fn lead_over(self, point: Point) -> f64 {
        dot(self.direction, minus(self.point, point))
    }
}

/// The corners, counter-clockwise from the lowest of the leftmost. `furthest` may answer with any
/// point of an edge that faces its direction.
pub(crate) fn trace<E>(
    mut furthest: impl FnMut(Point) -> Result<Point, E>,
) -> Result<Vec<Point>, E> {
    let mut support = |direction| furthest(direction).map(|point| Support { direction, point });
    let mut from = support([-1.0, 0.0])?;
    // The rest of the way around, the next point last.
    let mut ahead = vec![from];
    for direction in [[0.0, 1.0], [1.0, 0.0], [0.0, -1.0]] {
        ahead.push(support(direction)?);
    }
    let mut boundary = Vec::new();
    while let Some(&to) = ahead.last() {
        // The directions are at most a right angle apart, so the boundary between two points strays
        // from their chord by no more than either's lead. A new point lies on the chord or splits it.
        if from.lead_over(to.point).min(to.lead_over(from.point)) > TOLERANCE {
            let [x, y] = minus(to.point, from.point);
            let length = x.hypot(y);
            let between = support([y / length, -x / length])?;
            if between.lead_over(from.point) > TOLERANCE {
                ahead.push(between);
                continue;
            }
        }
        boundary.push(to.point);
        from = to;
        ahead.pop();
    }
    keep_corners(&mut boundary);
    start_at_left(&mut boundary);
    Ok(boundary)
}

/// Drops repeated points and those inside edges. The flattest goes first, so that a corner outlasts
/// a point beside it.
fn keep_corners(points: &mut Vec<Point>) {
    while points.len() > 1 {
        let count = points.len();
        let height = |at: usize| {
            let (before, after) = (points[(at + count - 1) % count], points[(at + 1) % count]);
            (at, distance_to_segment(points[at], before, after))
        };
        match (0..count).map(height).min_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((flattest, height)) if height <= TOLERANCE => points.remove(flattest),
            _ => return,
        };
    }
}

fn start_at_left(corners: &mut [Point]) {
    let left = corners.iter().map(|it| it[0]).fold(f64::INFINITY, f64::min);
    let leftmost = (0..corners.len()).filter(|&at| corners[at][0] <= left + TOLERANCE);
    let lowest = leftmost.min_by(|&a, &b| corners[a][1].total_cmp(&corners[b][1]));
    corners.rotate_left(lowest.expect("a corner"));
}

fn distance_to_segment(point: Point, start: Point, end: Point) -> f64 {
    let (offset, along) = (minus(point, start), minus(end, start));
    let share = (dot(offset, along) / dot(along, along).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    (offset[0] - share * along[0]).hypot(offset[1] - share * along[1])
}

fn minus(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1]]
}

fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}
