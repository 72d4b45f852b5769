//! The ends of the range of η that a fit can reach.

/// A mean whose η is nearer to an edge than this share of the null model's is on it.
const ON: f64 = 1e-6;

/// Within this share, a solver takes the edge into account.
const NEAR: f64 = 1e-3;

/// A row's information is at least what keeps a step of its own within this many times the null model's room.
const LONGEST_STEP: f64 = 1e3;

/// One end of the range of η.
#[derive(Debug, Clone, Copy)]
pub struct Edge {
    pub eta: f64,
    /// 1 if the range lies above it, and −1 if below.
    pub side: f64,
    /// The mean there. Only a row with this very response can reach it, as any other's deviance would be infinite.
    pub mean: f64,
}

impl Edge {
    /// How far `eta` is inside it.
    pub fn room(self, eta: f64) -> f64 {
        self.side * (eta - self.eta)
    }
}

/// The edges of a response that has any.
#[derive(Debug, Clone, Copy)]
pub struct Edges<'r> {
    pub y: &'r [f64],
    pub weights: &'r [f64],
    pub ends: [Option<Edge>; 2],
    /// The room that the null model has, as a unit for η.
    pub unit: f64,
}

impl Edges<'_> {
    /// Each edge with each row that has a weight.
    pub fn rows(&self) -> impl Iterator<Item = (Edge, usize)> {
        let weights = self.weights;
        let used = move || (0..weights.len()).filter(move |&row| weights[row] > 0.0);
        self.ends.into_iter().flatten().flat_map(move |edge| used().map(move |row| (edge, row)))
    }

    /// The rows that are on an edge.
    fn reached(&self, eta: &[f64]) -> impl Iterator<Item = (Edge, usize)> {
        self.rows().filter(|&(edge, row)| {
            self.y[row] == edge.mean && edge.room(eta[row]).abs() < ON * self.unit
        })
    }

    /// Whether some row is on an edge.
    pub fn is_reached(&self, eta: &[f64]) -> bool {
        self.reached(eta).next().is_some()
    }

    /// Whether a solver must take the edges into account.
    pub fn is_near(&self, eta: &[f64]) -> bool {
        self.rows().any(|(edge, row)| edge.room(eta[row]) < NEAR * self.unit)
    }

    /// Raises the observed information of rows whose deviance is linear or concave in η, so that it can be inverted.
    pub fn floor_observed(&self, scores: &[f64], information: &mut [f64]) {
        for (information, score) in information.iter_mut().zip(scores) {
            *information = information.max(score.abs() / (LONGEST_STEP * self.unit));
        }
    }

    /// Fisher's information grows as one over a row's room, and would take the digits of the other rows' with it. So a row
    /// on an edge counts as being only just on it.
    pub fn cap_expected(&self, eta: &[f64], information: &mut [f64]) {
        for (edge, row) in self.reached(eta) {
            information[row] *= edge.room(eta[row]) / (ON * self.unit);
        }
    }

    /// Brings back the rows that are on an edge, and that rounding has put just beyond it.
    pub fn undo_rounding(&self, eta: &mut [f64]) {
        for (edge, row) in Vec::from_iter(self.reached(eta)) {
            if edge.room(eta[row]) <= 0.0 {
                eta[row] = edge.eta + edge.side * f64::EPSILON * self.unit.max(edge.eta);
            }
        }
    }
}
