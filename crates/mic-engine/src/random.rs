//! Random variates that are the same, bit for bit, on every system: ChaCha8 for the bits, and
//! `libm` for the functions.

use std::sync::LazyLock;

use libm::{erfc, exp, lgamma, log, pow};
use rand::rngs::ChaCha8Rng;
use rand::{Rng, SeedableRng};

/// How a response scatters about its mean, in a family that has a scale or a shape.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Noise {
    sigma: f64,
    df: Option<f64>,
    pub(crate) shape: f64,
}

impl Noise {
    /// `sigma` times a standard normal variable, or times Student's t with `df` degrees of freedom.
    pub fn new(sigma: f64, df: Option<f64>) -> Self {
        Self { sigma, df, shape: 1.0 }
    }

    /// A gamma or Weibull response's shape, or a negative binomial one's θ. It is 1 unless set.
    #[must_use]
    pub fn shape(self, shape: f64) -> Self {
        Self { shape, ..self }
    }

    /// One error.
    #[inline]
    pub(crate) fn draw(self, random: &mut Random) -> f64 {
        match self.df {
            Some(df) => self.sigma * random.student(df),
            None => self.sigma * random.normal(),
        }
    }
}

/// A stream of random numbers.
pub struct Random {
    bits: ChaCha8Rng,
    ziggurat: &'static Ziggurat,
}

/// The spacing of the 53-bit fractions.
const ULP: f64 = 1.0 / (1u64 << 53) as f64;

impl Random {
    /// The stream that this key names.
    pub fn new(key: [u8; 32]) -> Self {
        static ZIGGURAT: LazyLock<Ziggurat> = LazyLock::new(Ziggurat::new);
        Self { bits: ChaCha8Rng::from_seed(key), ziggurat: &ZIGGURAT }
    }

    /// Uniform on the open interval (0, 1).
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        ((self.bits.next_u64() >> 11) | 1) as f64 * ULP
    }

    /// Uniform on `0..bound`, to within bound/2⁶⁴.
    pub fn below(&mut self, bound: usize) -> usize {
        ((u128::from(self.bits.next_u64()) * bound as u128) >> 64) as usize
    }

    /// Standard normal, by the ziggurat of Marsaglia and Tsang (2000).
    #[inline]
    pub fn normal(&mut self) -> f64 {
        let Ziggurat { edges, heights } = self.ziggurat;
        loop {
            // The layer and the position come from separate bits, and so are independent.
            let bits = self.bits.next_u64();
            let layer = (bits & 0xff) as usize;
            let x = ((bits.cast_signed() >> 10) | 1) as f64 * ULP * edges[layer];
            if x.abs() < edges[layer + 1] {
                return x;
            }
            if layer == 0 {
                return self.normal_tail().copysign(x);
            }
            let height = heights[layer] + self.uniform() * (heights[layer + 1] - heights[layer]);
            if height < density(x) {
                return x;
            }
        }
    }

    #[cold]
    fn normal_tail(&mut self) -> f64 {
        loop {
            let excess = -log(self.uniform()) / TAIL;
            if -2.0 * log(self.uniform()) > excess * excess {
                return TAIL + excess;
            }
        }
    }

    /// Student's t: Z/√(χ²/df), where χ²/2 is a gamma variable of shape df/2.
    pub fn student(&mut self, df: f64) -> f64 {
        self.normal() / (2.0 * self.gamma(df / 2.0) / df).sqrt()
    }

    /// Gamma of unit scale, by the method of Marsaglia and Tsang (2000).
    pub fn gamma(&mut self, shape: f64) -> f64 {
        if shape < 1.0 {
            return self.gamma(shape + 1.0) * pow(self.uniform(), 1.0 / shape);
        }
        let d = shape - 1.0 / 3.0;
        loop {
            let z = self.normal();
            let root = 1.0 + z / (9.0 * d).sqrt();
            let v = root * root * root;
            if v > 0.0 && log(self.uniform()) < z * z / 2.0 + d * (1.0 - v + log(v)) {
                return d * v;
            }
        }
    }

    /// Poisson. A mean that is not finite gives a count that is not.
    pub fn poisson(&mut self, mean: f64) -> f64 {
        if mean < 10.0 {
            self.poisson_by_products(mean)
        } else if mean < 1e10 {
            self.poisson_by_rejection(mean)
        } else {
            // Here the rejection test loses its digits, and the skewness is under 1e-5.
            (mean + mean.sqrt() * self.normal()).round()
        }
    }

    /// Counts the arrivals of a unit-rate process before time `mean`.
    fn poisson_by_products(&mut self, mean: f64) -> f64 {
        let floor = exp(-mean);
        let (mut count, mut product) = (0.0, self.uniform());
        while product > floor {
            count += 1.0;
            product *= self.uniform();
        }
        count
    }

    /// The transformed rejection, PTRS, of Hörmann (1993).
    fn poisson_by_rejection(&mut self, mean: f64) -> f64 {
        let b = 0.931 + 2.53 * mean.sqrt();
        let a = -0.059 + 0.02483 * b;
        let hat_area = 1.1239 + 1.1328 / (b - 3.4);
        let squeeze = 0.9277 - 3.6224 / (b - 2.0);
        loop {
            let (u, v) = (self.uniform() - 0.5, self.uniform());
            let margin = 0.5 - u.abs();
            let k = ((2.0 * a / margin + b) * u + mean + 0.43).floor();
            if margin >= 0.07 && v <= squeeze {
                return k;
            }
            if k < 0.0 || (margin < 0.013 && v > margin) {
                continue;
            }
            let height = log(v * hat_area / (a / (margin * margin) + b));
            if height <= k * log(mean) - mean - lgamma(k + 1.0) {
                return k;
            }
        }
    }
}

const LAYERS: usize = 256;
/// Where the tail must begin for 256 layers of equal area to end at the mode.
const TAIL: f64 = 3.654_152_885_361_009;

/// Layer i spans |x| < `edges[i]`, from `heights[i]` to `heights[i + 1]`. Layer 0 holds the tail.
struct Ziggurat {
    edges: [f64; LAYERS + 1],
    heights: [f64; LAYERS + 1],
}

impl Ziggurat {
    fn new() -> Self {
        let tail_area = std::f64::consts::FRAC_PI_2.sqrt() * erfc(TAIL / std::f64::consts::SQRT_2);
        let area = TAIL * density(TAIL) + tail_area;
        let mut edges = [0.0; LAYERS + 1];
        edges[0] = area / density(TAIL);
        edges[1] = TAIL;
        for layer in 2..LAYERS {
            let below = edges[layer - 1];
            edges[layer] = (-2.0 * log(area / below + density(below))).sqrt();
        }
        Self { edges, heights: edges.map(density) }
    }
}

/// The standard normal density, without its constant.
fn density(x: f64) -> f64 {
    exp(-x * x / 2.0)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{PI, SQRT_2};

    use super::*;

    /// Requires the share of draws at or below each point to be within 4.5 standard errors of `cdf`.
    fn follows(
        draws: usize,
        mut draw: impl FnMut(&mut Random) -> f64,
        points: impl IntoIterator<Item = f64>,
        cdf: impl Fn(f64) -> f64,
    ) {
        let mut random = Random::new([7; 32]);
        let mut sample: Vec<f64> = (0..draws).map(|_| draw(&mut random)).collect();
        sample.sort_unstable_by(f64::total_cmp);
        for point in points {
            let share = sample.partition_point(|&x| x <= point) as f64 / draws as f64;
            let error = (cdf(point) * (1.0 - cdf(point)) / draws as f64).sqrt();
            assert!((share - cdf(point)).abs() < 4.5 * error, "{point}: {share}, {}", cdf(point));
        }
    }

    fn normal_cdf(x: f64) -> f64 {
        erfc(-x / SQRT_2) / 2.0
    }

    #[test]
    fn the_top_layer_has_the_area_of_the_others() {
        let Ziggurat { edges, heights } = Ziggurat::new();
        let area = |layer: usize| edges[layer] * (heights[layer + 1] - heights[layer]);
        assert!((area(LAYERS - 1) / area(1) - 1.0).abs() < 1e-9);
    }

    #[test]
    fn normals_follow_their_law_into_the_tails() {
        follows(1_000_000, Random::normal, (-16..=16).map(|i| f64::from(i) / 4.0), normal_cdf);
        let beyond = |x: f64| 1.0 - normal_cdf(-x) / normal_cdf(-TAIL);
        follows(50_000, Random::normal_tail, [3.7, 3.9, 4.2, 4.8], beyond);
    }

    #[test]
    fn t_variables_follow_the_closed_forms() {
        let points = [-20.0, -4.0, -1.0, -0.2, 0.5, 2.0, 9.0];
        follows(100_000, |random| random.student(1.0), points, |t| 0.5 + libm::atan(t) / PI);
        let three = |t: f64| 0.5 + (t / (1.0 + t * t) + libm::atan(t)) / PI;
        follows(100_000, |random| random.student(3.0), points, |t| three(t / 3f64.sqrt()));
    }

    #[test]
    fn counts_follow_the_poisson_law_on_both_sides_of_each_switch() {
        for mean in [0.3f64, 4.0, 9.99, 10.0, 37.5, 2500.0] {
            let mass = |k: f64| exp(k * log(mean) - mean - lgamma(k + 1.0));
            let cdf = |top: f64| (0..=top as u32).map(|k| mass(f64::from(k))).sum();
            let points =
                (-5..=6).map(|z: i32| (mean + f64::from(z) * mean.sqrt() / 2.0).floor().max(0.0));
            follows(100_000, |random| random.poisson(mean), points, cdf);
        }
        for mean in [9e9f64, 1e14] {
            let standardised = |random: &mut Random| (random.poisson(mean) - mean) / mean.sqrt();
            follows(50_000, standardised, [-2.5, -1.0, 0.0, 1.0, 2.5], normal_cdf);
        }
    }
}
