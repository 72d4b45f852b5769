//! The penalties. Each that selects has a derivative that is linear in pieces.

use mic_engine::error::require;
use mic_engine::math::vector::weighted_squares;
use mic_engine::{CheckedSample, Result};

/// A penalty P(b) on b = |β|, given here by its derivative.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Penalty {
    /// P′ = λ: the paper's equation (1.2) with r = 1.
    Lasso,
    /// With concavity γ > 2: P′ = λ up to b = λ, and then (γ·λ − b)₊/(γ − 1).
    Scad(f64),
    /// With concavity γ > 1: P′ = (λ − b/γ)₊.
    Mcp(f64),
    /// P′ = λ·b. It shrinks every coefficient and selects none: the paper's equation (1.2) with r = 2.
    Ridge,
    /// With 0 < α ≤ 1: P′ = λ·(α + (1 − α)·b/s). As in glmnet, s is the root mean square of a least-squares
    /// response, about its mean if there is an intercept, and 1 in the other families.
    ElasticNet(f64),
    /// With an exponent γ > 0: P′ = λ·(m/|bⱼ|)^γ for column j. Here b is a first estimate on the standardised
    /// columns, and m the largest penalised |bⱼ|. It is the ML fit if that exists, and otherwise ridge at
    /// λ = p/n. Each fold makes its own.
    AdaptiveLasso(f64),
}

/// P′(b) = level·λ − decline·b, for b from start·λ to end·λ.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Piece {
    pub start: f64,
    pub end: f64,
    pub level: f64,
    pub decline: f64,
}

/// A penalty's pieces, from zero outward.
#[derive(Debug, Clone)]
pub(super) struct Pieces(Vec<Piece>);

impl Penalty {
    /// SCAD with the usual γ = 3.7 (Fan and Li 2001).
    pub const SCAD: Self = Self::Scad(3.7);
    /// MCP with the usual γ = 3 (Zhang 2010).
    pub const MCP: Self = Self::Mcp(3.0);

    pub(super) fn check(self) -> Result<()> {
        let within = |gamma: f64, least: f64| gamma > least && gamma < 1e100;
        match self {
            Self::Lasso | Self::Ridge => Ok(()),
            Self::Scad(gamma) => require(within(gamma, 2.0), "concavity", "over 2 for SCAD"),
            Self::Mcp(gamma) => require(within(gamma, 1.0), "concavity", "over 1 for MCP"),
            Self::ElasticNet(alpha) => require(
                alpha > 0.0 && alpha <= 1.0,
                "alpha",
                "over 0, which is ridge, and at most 1",
            ),
            Self::AdaptiveLasso(exponent) => {
                require(exponent > 0.0 && exponent <= 10.0, "exponent", "over 0, and at most 10")
            }
        }
    }

    pub(super) fn adaptive_exponent(self) -> Option<f64> {
        if let Self::AdaptiveLasso(exponent) = self { Some(exponent) } else { None }
    }

    /// What λ is multiplied by in the [pieces](Self::pieces), and in a ridge penalty.
    pub(super) fn shares(self, data: &CheckedSample) -> (f64, f64) {
        match self {
            Self::Ridge => (0.0, 1.0),
            Self::ElasticNet(alpha) if data.family().is_least_squares() => {
                let squares = weighted_squares(&data.response.y, &data.response.weights);
                let scale = (squares / data.response.total_weight).sqrt();
                (alpha, (1.0 - alpha) / scale.max(f64::MIN_POSITIVE))
            }
            Self::ElasticNet(alpha) => (alpha, 1.0 - alpha),
            Self::Lasso | Self::AdaptiveLasso(_) | Self::Scad(_) | Self::Mcp(_) => (1.0, 0.0),
        }
    }

    /// The default for the last λ as a share of the first. Ridge starts a thousand times higher than the
    /// others, and has to go lower before it stops mattering.
    pub(super) fn min_ratio(self, wide: bool) -> f64 {
        match (self, wide) {
            (Self::Ridge, true) => 1e-5,
            (Self::Ridge, false) => 1e-8,
            (_, true) => 0.05,
            (_, false) => 0.001,
        }
    }

    /// `None` for ridge, which has no corner at 0.
    pub(super) fn pieces(self) -> Option<Pieces> {
        let piece = |start, end, level, decline| Piece { start, end, level, decline };
        let flat = |start| piece(start, f64::INFINITY, 0.0, 0.0);
        Some(Pieces(match self {
            Self::Ridge => return None,
            Self::Lasso | Self::ElasticNet(_) | Self::AdaptiveLasso(_) => {
                vec![piece(0.0, f64::INFINITY, 1.0, 0.0)]
            }
            Self::Scad(gamma) => {
                let decline = 1.0 / (gamma - 1.0);
                vec![
                    piece(0.0, 1.0, 1.0, 0.0),
                    piece(1.0, gamma, gamma * decline, decline),
                    flat(gamma),
                ]
            }
            Self::Mcp(gamma) => vec![piece(0.0, gamma, 1.0, 1.0 / gamma), flat(gamma)],
        }))
    }
}

impl Piece {
    /// The one piece of a coefficient that is not penalised, and may change sign.
    pub const FREE: Self =
        Self { start: f64::NEG_INFINITY, end: f64::INFINITY, level: 0.0, decline: 0.0 };
}

impl Pieces {
    /// The greatest rate at which P′ declines, −P″.
    pub fn decline(&self) -> f64 {
        self.0.iter().map(|piece| piece.decline).fold(0.0, f64::max)
    }

    /// The index of the piece that b lies on.
    #[inline]
    pub fn locate(&self, b: f64, lambda: f64) -> usize {
        self.0[1..].iter().map(|piece| usize::from(b > piece.start * lambda)).sum()
    }

    /// The piece at an index.
    pub fn get(&self, index: usize) -> &Piece {
        &self.0[index]
    }

    /// P(b).
    pub fn value(&self, b: f64, lambda: f64) -> f64 {
        let area = |piece: &Piece| {
            let (from, to) = (b.min(piece.start * lambda), b.min(piece.end * lambda));
            (to - from) * (piece.level * lambda - piece.decline * (from + to) / 2.0)
        };
        self.0.iter().map(area).sum()
    }

    /// The b ≥ 0 that minimises h·b²/2 − z·b + P(v·b)/v, for z > λ. With h = v this is the
    /// unit-scale threshold of z, divided by v.
    #[inline]
    pub fn threshold(&self, z: f64, h: f64, v: f64, lambda: f64) -> f64 {
        let mut b = 0.0;
        for piece in &self.0 {
            b = (z - piece.level * lambda) / (h - piece.decline * v);
            if h > piece.decline * v && v * b <= piece.end * lambda {
                break;
            }
        }
        b
    }
}
