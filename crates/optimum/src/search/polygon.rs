//! Convex polygons, from points and from half-planes.

pub(crate) type Point = [f64; 2];

pub(crate) fn minus(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1]]
}

pub(crate) fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

/// Positive if `b` points to the left of `a`.
pub(crate) fn cross(a: Point, b: Point) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

/// Which of `points` are the corners of their hull, counter-clockwise from the lowest of the leftmost.
/// A corner stands out from its neighbours by more than `tolerance`.
pub(crate) fn corners(points: &[Point], tolerance: f64) -> Vec<usize> {
    let mut order: Vec<_> = (0..points.len()).collect();
    order.sort_by(|&a, &b| points[a].partial_cmp(&points[b]).expect("finite points"));
    let mut hull = Vec::new();
    for side in [order.clone(), order.into_iter().rev().collect()] {
        let start = hull.len();
        for next in side {
            while let [.., before, last] = hull[start..] {
                let from: Point = points[before];
                if cross(minus(points[last], from), minus(points[next], from)) > 0.0 {
                    break;
                }
                hull.pop();
            }
            hull.push(next);
        }
    }
    // The flattest goes first, so that a corner outlasts a point beside it.
    while hull.len() > 1 {
        let around = |at: usize, step: usize| points[hull[(at + step) % hull.len()]];
        let height =
            |at| distance_to_segment(around(at, 0), around(at, hull.len() - 1), around(at, 1));
        let heights = (0..hull.len()).map(|at| (at, height(at)));
        match heights.min_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((flattest, height)) if height <= tolerance => hull.remove(flattest),
            _ => break,
        };
    }
    let left = (hull.iter()).fold(f64::INFINITY, |left, &it| left.min(points[it][0]));
    let leftmost = (0..hull.len()).filter(|&at| points[hull[at]][0] <= left + tolerance);
    let lowest = leftmost.min_by(|&a, &b| points[hull[a]][1].total_cmp(&points[hull[b]][1]));
    hull.rotate_left(lowest.unwrap_or(0));
    hull
}

fn distance_to_segment(point: Point, start: Point, end: Point) -> f64 {
    let (offset, along) = (minus(point, start), minus(end, start));
    let share = (dot(offset, along) / dot(along, along).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    (offset[0] - share * along[0]).hypot(offset[1] - share * along[1])
}

/// The part of `polygon` that reaches no further than `limit` in `direction`.
pub(crate) fn clip(polygon: &[Point], direction: Point, limit: f64) -> Vec<Point> {
    let mut kept = Vec::new();
    for (&from, &to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let [before, after] = [from, to].map(|point| dot(direction, point) - limit);
        if before <= 0.0 {
            kept.push(from);
        }
        if (before <= 0.0) != (after <= 0.0) {
            let share = before / (before - after);
            kept.push([0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis])));
        }
    }
    kept
}
