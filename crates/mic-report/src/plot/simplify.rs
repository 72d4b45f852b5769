//! Thins out the points of a curve, which keeps an SVG small.

use super::scene::Position;

/// A departure from a line, in points, that no printer shows.
const TOLERANCE: f64 = 0.04;

/// The distance from `point` to the segment between `a` and `b`.
fn distance(point: Position, a: Position, b: Position) -> f64 {
    let (dx, dy) = (b.0 - a.0, b.1 - a.1);
    let (x, y) = (point.0 - a.0, point.1 - a.1);
    let squared = dx * dx + dy * dy;
    let share = if squared > 0.0 { ((x * dx + y * dy) / squared).clamp(0.0, 1.0) } else { 0.0 };
    let (dx, dy) = (x - share * dx, y - share * dy);
    (dx * dx + dy * dy).sqrt()
}

/// Drops the points that make no visible difference (Ramer, Douglas and Peucker's algorithm).
pub fn simplify(points: &[Position]) -> Vec<Position> {
    let Some(&start) = points.first() else { return Vec::new() };
    let (mut kept, mut spans) = (vec![start], vec![(0, points.len() - 1)]);
    while let Some((first, last)) = spans.pop() {
        let offset = |index: usize| (distance(points[index], points[first], points[last]), index);
        match (first + 1..last).map(offset).max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((offset, index)) if offset > TOLERANCE => {
                spans.extend([(index, last), (first, index)]);
            }
            _ => kept.push(points[last]),
        }
    }
    kept
}
