//! The geometry of polylines.

use super::scene::Position;

/// A departure from a line, in points, that no printer shows.
const TOLERANCE: f64 = 0.04;

/// The distance from `point` to the segment between `a` and `b`.
pub fn distance(point: Position, a: Position, b: Position) -> f64 {
    let (dx, dy) = (b.0 - a.0, b.1 - a.1);
    let (x, y) = (point.0 - a.0, point.1 - a.1);
    let squared = dx * dx + dy * dy;
    let share = if squared > 0.0 { ((x * dx + y * dy) / squared).clamp(0.0, 1.0) } else { 0.0 };
    length(x - share * dx, y - share * dy)
}

pub fn length(dx: f64, dy: f64) -> f64 {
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

/// Cuts a line into dashes. `pattern` holds the lengths drawn and skipped, in turn.
pub fn dash(points: Vec<Position>, pattern: &[f64]) -> Vec<Vec<Position>> {
    let (Some(&start), Some(&first)) = (points.first(), pattern.first()) else {
        return vec![points];
    };
    let (mut pieces, mut piece) = (Vec::new(), vec![start]);
    let (mut from, mut left) = (start, first);
    for &to in &points[1..] {
        let mut ahead = length(to.0 - from.0, to.1 - from.1);
        while ahead > left {
            let share = left / ahead;
            from = (from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1));
            piece.push(from);
            pieces.push(std::mem::replace(&mut piece, vec![from]));
            ahead -= left;
            left = pattern[pieces.len() % pattern.len()];
        }
        piece.push(to);
        (from, left) = (to, left - ahead);
    }
    pieces.into_iter().chain([piece]).step_by(2).collect()
}
