//! Seeded random regression problems.

use mic_core::{Ability, Family, Intercept, Layout, Sample};
use ndarray::{Array1, Array2};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use rand_distr::{Distribution, Exp1, Gamma, Poisson, StandardNormal};

/// The families that have a distribution to draw from, and a likelihood to try every subset with.
pub const FAMILIES: &[Family] = &[Family::Gaussian, Family::Binomial, Family::Poisson];

/// Models without a canonical link, to draw from by [`Design::draw_typical`].
pub const MODELS: &[Family] = &[
    Family::Cox,
    Family::NegativeBinomial,
    Family::Gamma,
    Family::GammaInverse,
    Family::BinomialProbit,
    Family::BinomialCloglog,
    Family::GaussianLog,
    Family::PoissonIdentity,
    Family::ZeroInflatedPoisson,
    Family::ZeroInflatedNegativeBinomial,
];

/// Of gamma responses, and the θ of negative binomial ones.
const SHAPE: f64 = 2.0;

/// A model to draw from: normal columns with AR(1) correlation `rho`.
#[derive(Debug, Clone)]
#[allow(missing_docs)]
pub struct Design {
    pub family: Family,
    pub n: usize,
    pub beta: Vec<f64>,
    pub rho: f64,
    /// Whether every second column is replaced by I(x < 0).
    pub binary: bool,
}

/// Data, with the settings to fit them under.
#[derive(Debug, Clone)]
#[allow(missing_docs)]
pub struct Case {
    pub family: Family,
    pub intercept: Intercept,
    pub x: Array2<f64>,
    pub y: Array1<f64>,
    pub weights: Array1<f64>,
    pub offset: Array1<f64>,
    /// Whether each survival time ended in an event.
    pub status: Option<Vec<bool>>,
    /// A label for each column.
    pub groups: Vec<usize>,
}

/// Draws a response with a mean, by `rand_distr` and not by the libraries' own samplers.
fn sampler(family: Family) -> fn(f64, &mut ChaCha8Rng) -> f64 {
    match family.name() {
        "gaussian" => |mean, rng| mean + rng.sample::<f64, _>(StandardNormal),
        "binomial" => |mean, rng| f64::from(rng.random_bool(mean)),
        "poisson" | "zero-inflated-poisson" => |mean, rng| Poisson::new(mean).unwrap().sample(rng),
        "gamma" => gamma,
        "negative-binomial" | "zero-inflated-negative-binomial" => {
            |mean, rng| Poisson::new(gamma(mean, rng)).unwrap().sample(rng)
        }
        "cox" => |risk, rng| rng.sample::<f64, _>(Exp1) / risk,
        other => panic!("the tests cannot draw a {other} response yet"),
    }
}

/// The tests know their models by name, so that they do not rest on what the libraries declare.
pub fn is_zero_inflated(family: Family) -> bool {
    family.name().starts_with("zero-inflated")
}

fn gamma(mean: f64, rng: &mut ChaCha8Rng) -> f64 {
    Gamma::new(SHAPE, mean / SHAPE).unwrap().sample(rng)
}

impl Design {
    /// The paper's Model A, B or C.
    pub fn paper(family: Family, n: usize) -> Self {
        let size = if family == Family::Poisson { 0.4 } else { 1.0 };
        let mut beta = [3.0, 1.5, 0.0, 0.0, 2.0].map(|beta| size * beta).to_vec();
        beta.resize(12, 0.0);
        Self { family, n, beta, rho: 0.5, binary: family == Family::Binomial }
    }

    /// One data set, with no intercept.
    pub fn draw(&self, seed: u64) -> Case {
        Case { intercept: Intercept::Absent, ..self.draw_around(0.0, seed) }
    }

    /// One data set, with an intercept that suits the family. About a third of survival times are censored.
    /// In a zero-inflated model about a third of the rows are structural zeros, and the first column matters to that.
    pub fn draw_typical(&self, seed: u64) -> Case {
        let intercept = match self.family {
            family if family.is_bounded() => 8.0,
            family if !family.has(Ability::Intercept) || family.takes_trials() => 0.0,
            _ => 1.2,
        };
        let (mut case, mut rng) =
            (self.draw_around(intercept, seed), ChaCha8Rng::seed_from_u64(!seed));
        if self.family.has(Ability::Survival) {
            let limits = case.y.mapv(|_| 2.0 * rng.sample::<f64, _>(Exp1));
            case.status =
                Some(case.y.iter().zip(&limits).map(|(time, limit)| time <= limit).collect());
            case.y.zip_mut_with(&limits, |time, &limit| *time = time.min(limit));
            case.intercept = Intercept::Absent;
        }
        if is_zero_inflated(self.family) {
            let is_count = |x: f64| rng.random_bool(Family::Binomial.mean(0.7 - 0.5 * x));
            case.y *= &case.x.column(0).mapv(is_count).mapv(f64::from);
            case.x = Layout::new(self.family, case.x.ncols()).expand(case.x.view());
            case.groups = (0..case.x.ncols()).collect();
        }
        case
    }

    /// A response at each of these linear predictors.
    pub fn respond(&self, eta: &Array1<f64>, seed: u64) -> Array1<f64> {
        let mut rng = ChaCha8Rng::seed_from_u64(!seed);
        eta.mapv(|eta| sampler(self.family)(self.family.mean(eta), &mut rng))
    }

    /// One data set, with this intercept.
    pub fn draw_around(&self, intercept: f64, seed: u64) -> Case {
        let (mut rng, n, p) = (ChaCha8Rng::seed_from_u64(seed), self.n, self.beta.len());
        let mut x = Array2::from_shape_simple_fn((n, p), || rng.sample::<f64, _>(StandardNormal));
        for mut row in x.rows_mut() {
            (1..p).for_each(|j| {
                row[j] = self.rho * row[j - 1] + (1.0 - self.rho * self.rho).sqrt() * row[j]
            });
            (1..p)
                .step_by(2)
                .filter(|_| self.binary)
                .for_each(|j| row[j] = f64::from(row[j] < 0.0));
        }
        let respond = |eta: f64| sampler(self.family)(self.family.mean(eta), &mut rng);
        let y = x
            .rows()
            .into_iter()
            .map(|row| intercept + row.dot(&ndarray::aview1(&self.beta)))
            .map(respond)
            .collect();
        let (weights, offset, groups) = (Array1::ones(n), Array1::zeros(n), (0..p).collect());
        Case {
            family: self.family,
            intercept: Intercept::Unpenalised,
            x,
            y,
            weights,
            offset,
            status: None,
            groups,
        }
    }
}

impl Case {
    /// A problem with up to `max_p` columns and effects near the edge of detection. The family and the
    /// intercept cycle with the seed, and every fourth has weights and an offset.
    pub fn random(seed: u64, max_p: usize) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(!seed);
        let family = FAMILIES[seed as usize % 3];
        let (n, p) = (rng.random_range(40..=120), rng.random_range(2..=max_p));
        let size = [0.8, 1.5, 0.5][seed as usize % 3];
        let beta = (0..p)
            .map(|_| f64::from(rng.random_bool(0.5)) * rng.random_range(-size..size))
            .collect();
        let design = Design {
            family,
            n,
            beta,
            rho: rng.random_range(-0.5..0.9),
            binary: rng.random_bool(0.3),
        };
        let mut case = design.draw(seed);
        case.intercept = Intercept::ALL[seed as usize / 3 % 3];
        if seed % 4 == 3 {
            case.weights.mapv_inplace(|_| rng.random_range(0.5..2.0));
            case.offset.mapv_inplace(|_| rng.random_range(-0.3..0.3));
        }
        case
    }

    /// As [`Self::random`], for one of the [`MODELS`]. A zero part doubles the columns, so it gets half of them.
    pub fn of_model(family: Family, seed: u64, max_p: usize) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed + 1000);
        let max_p = if is_zero_inflated(family) { max_p / 2 } else { max_p };
        let (n, p) = (rng.random_range(80..=160), rng.random_range(2..=max_p));
        let size = if family.is_bounded() || family.takes_trials() { 0.7 } else { 0.35 };
        let beta = (0..p)
            .map(|_| f64::from(rng.random_bool(0.5)) * rng.random_range(-size..size))
            .collect();
        let rho = rng.random_range(-0.5..0.9);
        let mut case =
            Design { family, n, beta, rho, binary: rng.random_bool(0.3) }.draw_typical(seed);
        if seed % 4 == 3 {
            case.offset.mapv_inplace(|_| rng.random_range(-0.3..0.3));
        }
        case
    }

    /// A tiny problem with ties, repeats, zeros and wild scales, which may be impossible to fit.
    pub fn degenerate(seed: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let family = FAMILIES[seed as usize % 3];
        let (n, p) = (rng.random_range(0..12), rng.random_range(0..7));
        let mut pick = |values: &[f64]| values[rng.random_range(0..values.len())];
        let scales = [0.0, 1.0, 1.0, 1.0, 1e-12, 1e12, 1e-90, 1e90];
        let units = Array1::from_shape_simple_fn(p, || pick(&scales));
        let x =
            Array2::from_shape_simple_fn((n, p), || pick(&[0.0, 0.0, 1.0, 1.0, -1.0, 2.5])) * units;
        let top = if family.takes_trials() { 1.0 } else { pick(&[2.0, 30.0, 1e12]) };
        let y = Array1::from_shape_simple_fn(n, || pick(&[0.0, 1.0, top]));
        let (heavy, shift) = (pick(&[1.0, 1.0, 0.0, 1e-9, 1e9]), pick(&[0.0, 0.0, 3.0, 800.0]));
        let weights = Array1::from_shape_simple_fn(n, || pick(&[1.0, heavy]));
        let offset = Array1::from_shape_simple_fn(n, || pick(&[0.0, shift, -shift]));
        let intercept = Intercept::ALL[seed as usize / 3 % 3];
        Self { family, intercept, x, y, weights, offset, status: None, groups: (0..p).collect() }
    }

    /// Whether two rows with a weight have different responses, which is all that an ML fit needs.
    pub fn has_variation(&self) -> bool {
        let response =
            |i: usize| self.y[i] - if self.family.has_scale() { self.offset[i] } else { 0.0 };
        let mut used = (0..self.y.len()).filter(|&i| self.weights[i] > 0.0).map(response);
        used.next().is_some_and(|first| used.any(|other| other != first))
    }

    /// The same problem with its columns in groups of about two, which need not be neighbours.
    #[must_use]
    pub fn grouped(mut self, seed: u64) -> Self {
        let (mut rng, p) = (ChaCha8Rng::seed_from_u64(seed), self.groups.len());
        self.groups.fill_with(|| rng.random_range(0..=p / 2));
        self
    }

    /// The data as the libraries take them.
    pub fn sample(&self) -> Sample<'_> {
        let sample = Sample::new(self.x.view(), self.y.view())
            .weights(self.weights.view())
            .offset(self.offset.view());
        self.status.as_ref().map_or(sample, |events| sample.status(events))
    }
}
