//! Names every public item of `mic-core` and `baselines` 0.1.0, with its type. If this file stops
//! compiling, so does some user's program: add to it, and never edit what is here.
#![allow(clippy::type_complexity)]

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::str::FromStr;

use baselines::{
    BestSubset, BestSubsetFit, CrossValidation, Path, Penalised, PenalisedFit, Penalty, Progress,
    Tuning, random_folds,
};
use mic_core::{
    Criterion, Dent, Error, Estimator, Family, Fitted, Glm, GlmFit, Inference, Intercept, Mic,
    MicFit, Model, NUMERICS_VERSION, Result, Sample, Solver, Wald, Warning, aliased_columns,
};
use ndarray::{Array1, Array2, ArrayView1, ArrayView2, array};

/// Each path has the function type after it.
macro_rules! signatures {
    ($($item:expr => $type:ty;)*) => { $(let _: $type = $item;)* };
}

/// Each type has all of the traits.
macro_rules! implement {
    ($($type:ty),*: $($bounds:tt)*) => {{
        fn check<T: $($bounds)*>() {}
        $(check::<$type>();)*
    }};
}

#[test]
fn trait_implementations() {
    implement!(Family, Intercept, Solver, Tuning: Eq + Hash);
    implement!(Family, Intercept, Solver, Tuning, Criterion, Dent: Display + FromStr<Err = Error>);
    implement!(Intercept, Solver, Tuning, Dent: Default);
    implement!(Family, Intercept, Solver, Tuning, Criterion, Dent, Penalty, Progress, Wald, Sample: Copy);
    implement!(Criterion, Dent, Penalty, Progress, Wald, Inference, Model, Error, CrossValidation: PartialEq);
    implement!(Warning: Eq + Display);
    implement!(Error: std::error::Error);
    implement!(Glm: Estimator<Fit = GlmFit>);
    implement!(Mic: Estimator<Fit = MicFit>);
    implement!(BestSubset: Estimator<Fit = BestSubsetFit> + Debug + Clone + Send + Sync + Unpin);
    implement!(Penalised: Estimator<Fit = PenalisedFit>);
    implement!(GlmFit, MicFit, BestSubsetFit, PenalisedFit: Fitted);
    implement!(
        Criterion, Dent, Error, Family, Glm, GlmFit, Inference, Intercept, Mic, MicFit, Model, Sample,
        Solver, Wald, Warning, BestSubsetFit, CrossValidation, Path, Penalised, PenalisedFit, Penalty,
        Progress, Tuning: Debug + Clone + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe
    );
}

#[test]
fn functions_of_mic_core() {
    type Columns = Vec<usize>;
    signatures! {
        aliased_columns => fn(&Sample, bool) -> Result<Vec<usize>>;
        Criterion::penalty => fn(Criterion, usize, usize) -> f64;
        Criterion::default_for => fn(usize, usize) -> Criterion;
        Dent::name => fn(Dent) -> &'static str;
        Dent::is_smooth => fn(Dent) -> bool;
        Dent::check => fn(Dent, f64) -> Result<()>;
        Dent::value => fn(Dent, f64, f64) -> f64;
        Dent::beta => fn(Dent, f64, f64, u32) -> f64;
        Dent::gamma => fn(Dent, f64, f64, u32) -> f64;
        Family::name => fn(Family) -> &'static str;
        Family::mean => fn(Family, f64) -> f64;
        Intercept::name => fn(Intercept) -> &'static str;
        Solver::name => fn(Solver) -> &'static str;
        Warning::name => fn(&Warning) -> &'static str;
        Wald::normal => fn(f64, f64) -> Wald;
        Wald::statistic => fn(&Wald) -> f64;
        Wald::p_value => fn(&Wald) -> f64;
        Wald::interval => fn(&Wald, f64) -> (f64, f64);
        Model::new => fn(Family, f64, Array1<f64>) -> Model;
        Model::family => fn(&Model) -> Family;
        Model::intercept => fn(&Model) -> f64;
        Model::coefficients => fn(&Model) -> ArrayView1<f64>;
        Model::support => fn(&Model) -> Vec<usize>;
        Model::linear_predictor => fn(&Model, ArrayView2<f64>) -> Result<Array1<f64>>;
        Model::predict => fn(&Model, ArrayView2<f64>) -> Result<Array1<f64>>;
        Model::predict_with_offset => fn(&Model, ArrayView2<f64>, ArrayView1<f64>) -> Result<Array1<f64>>;
        Model::deviance => fn(&Model, &Sample) -> Result<f64>;
        Glm::new => fn(Family) -> Glm;
        Glm::intercept => fn(Glm, bool) -> Glm;
        Glm::columns => fn(Glm, Columns) -> Glm;
        GlmFit::inference => fn(&GlmFit) -> &Inference;
        GlmFit::covariance => fn(&GlmFit) -> Option<Array2<f64>>;
        GlmFit::deviance => fn(&GlmFit) -> f64;
        GlmFit::log_likelihood => fn(&GlmFit) -> f64;
        GlmFit::rank => fn(&GlmFit) -> usize;
        GlmFit::bic => fn(&GlmFit) -> f64;
        GlmFit::aic => fn(&GlmFit) -> f64;
        Mic::new => fn(Family) -> Mic;
        Mic::criterion => fn(Mic, Criterion) -> Mic;
        Mic::intercept => fn(Mic, Intercept) -> Mic;
        Mic::keep => fn(Mic, Columns) -> Mic;
        Mic::groups => fn(Mic, Columns) -> Mic;
        Mic::max_size => fn(Mic, usize) -> Mic;
        Mic::sharpness => fn(Mic, f64) -> Mic;
        Mic::power => fn(Mic, u32) -> Mic;
        Mic::dent => fn(Mic, Dent) -> Mic;
        Mic::solver => fn(Mic, Solver) -> Mic;
        Mic::iterations => fn(Mic, usize) -> Mic;
        Mic::seed => fn(Mic, u64) -> Mic;
        Mic::start => fn(Mic, Model) -> Mic;
        MicFit::gamma => fn(&MicFit) -> ArrayView1<f64>;
        MicFit::intercept_gamma => fn(&MicFit) -> f64;
        MicFit::gamma_inference => fn(&MicFit) -> Option<&Inference>;
        MicFit::inference => fn(&MicFit) -> &Inference;
        MicFit::covariance => fn(&MicFit) -> Option<Array2<f64>>;
        MicFit::objective => fn(&MicFit) -> f64;
        MicFit::deviance => fn(&MicFit) -> f64;
        MicFit::sharpness => fn(&MicFit) -> f64;
        MicFit::penalty => fn(&MicFit) -> f64;
    }
    let _: u32 = NUMERICS_VERSION;
    let _: fn(Wald) -> [f64; 2] = |wald| [wald.estimate, wald.standard_error];
    let _: fn(Inference) -> (Option<Wald>, Vec<Option<Wald>>) = |all| (all.intercept, all.slopes);
}

#[test]
fn functions_of_baselines() {
    type Columns = Vec<usize>;
    signatures! {
        random_folds => fn(usize, usize, u64) -> Vec<usize>;
        Tuning::name => fn(Tuning) -> &'static str;
        BestSubset::new => fn(baselines::Family) -> BestSubset;
        BestSubset::criterion => fn(BestSubset, baselines::Criterion) -> BestSubset;
        BestSubset::intercept => fn(BestSubset, baselines::Intercept) -> BestSubset;
        BestSubset::keep => fn(BestSubset, Columns) -> BestSubset;
        BestSubset::groups => fn(BestSubset, Columns) -> BestSubset;
        BestSubset::max_size => fn(BestSubset, usize) -> BestSubset;
        BestSubset::node_budget => fn(BestSubset, u64) -> BestSubset;
        BestSubset::progress => fn(BestSubset, fn(&Progress)) -> BestSubset;
        BestSubsetFit::refit => fn(&BestSubsetFit) -> &GlmFit;
        BestSubsetFit::objective => fn(&BestSubsetFit) -> f64;
        BestSubsetFit::nodes => fn(&BestSubsetFit) -> u64;
        BestSubsetFit::is_proven => fn(&BestSubsetFit) -> bool;
        Penalised::new => fn(Family, Penalty) -> Penalised;
        Penalised::tuning => fn(Penalised, Tuning) -> Penalised;
        Penalised::folds => fn(Penalised, usize) -> Penalised;
        Penalised::seed => fn(Penalised, u64) -> Penalised;
        Penalised::fold_labels => fn(Penalised, Columns) -> Penalised;
        Penalised::path_length => fn(Penalised, usize) -> Penalised;
        Penalised::min_ratio => fn(Penalised, f64) -> Penalised;
        Penalised::lambdas => fn(Penalised, Vec<f64>) -> Penalised;
        Penalised::keep => fn(Penalised, Columns) -> Penalised;
        Penalised::tolerance => fn(Penalised, f64) -> Penalised;
        PenalisedFit::lambda => fn(&PenalisedFit) -> f64;
        PenalisedFit::chosen => fn(&PenalisedFit) -> usize;
        PenalisedFit::deviance => fn(&PenalisedFit) -> f64;
        PenalisedFit::path => fn(&PenalisedFit) -> &Path;
        PenalisedFit::cross_validation => fn(&PenalisedFit) -> Option<&CrossValidation>;
        Path::lambdas => fn(&Path) -> &[f64];
        Path::coefficients => fn(&Path) -> ArrayView2<f64>;
        Path::intercepts => fn(&Path) -> ArrayView1<f64>;
        Path::deviances => fn(&Path) -> &[f64];
        Path::model => fn(&Path, usize) -> Option<Model>;
        <Glm as baselines::Estimator>::fit_sample => fn(&Glm, &baselines::Sample) -> baselines::Result<GlmFit>;
        <GlmFit as baselines::Fitted>::warnings => fn(&GlmFit) -> &[baselines::Warning];
    }
    let _: fn(Progress) -> (u64, u64, f64) = |at| (at.nodes, at.budget, at.best);
    let _: fn(CrossValidation) -> [Vec<f64>; 2] = |curve| [curve.deviance, curve.standard_error];
    let _: fn(baselines::Error) -> Error = |error| error;
}

#[test]
fn variants_keep_their_order_and_their_names() {
    fn names<T: Display + PartialEq + Debug>(all: &[T], released: [T; 3]) -> String {
        assert_eq!(all[..3], released);
        released.map(|variant| variant.to_string()).join(" ")
    }
    let families = [Family::Gaussian, Family::Binomial, Family::Poisson];
    assert_eq!(families.map(|family| family as u8), [0, 1, 2]);
    assert_eq!(names(Family::ALL, families), "gaussian binomial poisson");
    let intercepts = [Intercept::Absent, Intercept::Unpenalised, Intercept::Penalised];
    assert_eq!(names(Intercept::ALL, intercepts), "none unpenalised penalised");
    assert_eq!(
        names(Solver::ALL, [Solver::Search, Solver::Anneal, Solver::Local]),
        "search anneal local"
    );
    assert_eq!(names(Tuning::ALL, [Tuning::CvMin, Tuning::CvOneSe, Tuning::Bic]), "cv cv-1se bic");
    let dents = [Dent::Tanh, Dent::WeightElimination, Dent::Mollifier];
    assert_eq!(names(Dent::SMOOTH, dents), "tanh weight-elimination mollifier");
    assert_eq!([Penalty::SCAD, Penalty::MCP], [Penalty::Scad(3.7), Penalty::Mcp(3.0)]);

    let _ = (Penalty::Lasso, Dent::Truncated { r: 1.0 }, Dent::Scad, Dent::Mcp);
    let _ = [Criterion::Bic, Criterion::Aic, Criterion::Ebic, Criterion::Fixed(1.0)];
    let _ = [Error::ConstantResponse, Error::Unsupported("")];
    let _ = [
        Warning::Separation,
        Warning::NotConverged,
        Warning::PerfectFit,
        Warning::Aliased(vec![0_usize]),
        Warning::IllConditioned,
        Warning::AtBound,
        Warning::NotProven,
        Warning::SizeLimit(0_usize),
        Warning::FoldsSkipped(0_usize),
        Warning::PathEnded,
    ];
    let _: fn(Error) = |error| match error {
        Error::InvalidParameter { name, requirement, .. } => {
            let _: (&str, String) = (name, requirement);
        }
        Error::LengthMismatch { name, expected, found, .. } => {
            let _: (&str, usize, usize) = (name, expected, found);
        }
        Error::InvalidPredictor { row, column, value, .. } => {
            let _: (usize, usize, f64) = (row, column, value);
        }
        Error::InvalidResponse { row, value, family, .. } => {
            let _: (usize, f64, Family) = (row, value, family);
        }
        Error::InvalidValue { name, row, value, requirement, .. } => {
            let _: (&str, usize, f64, &str) = (name, row, value, requirement);
        }
        Error::TooFewRows { needed, found, .. } => {
            let _: (usize, usize) = (needed, found);
        }
        _ => {}
    };
}

/// A user's estimator, with only the methods that the traits required.
struct Own(Model);

impl Estimator for Own {
    type Fit = Self;

    fn check(&self) -> Result<()> {
        Ok(())
    }

    fn fit_sample(&self, _: &Sample<'_>) -> Result<Self> {
        Ok(Self(self.0.clone()))
    }
}

impl Fitted for Own {
    fn model(&self) -> &Model {
        &self.0
    }

    fn warnings(&self) -> &[Warning] {
        &[]
    }
}

#[test]
fn the_traits_can_be_implemented_and_a_sample_built() {
    let (x, y) = (array![[1.0], [2.0]], array![1.0, 1.0]);
    let own = Own(Model::new(Family::Gaussian, 0.5, array![2.0]));
    let sample =
        Sample::new(x.view(), y.view()).weights(y.view()).offset(y.view()).trials(y.view());
    assert!(own.fit_sample(&sample).is_ok());
    let fit: &dyn Fitted = &own.fit(x.view(), y.view()).unwrap();
    assert_eq!((fit.intercept(), fit.coefficients()[0], fit.support()), (0.5, 2.0, vec![0]));
    assert_eq!(fit.predict(x.view()), Ok(array![2.5, 4.5]));
}

/// Abilities and layouts have replaced these, and they must give the answers that they gave.
#[test]
fn the_questions_about_a_family_keep_their_answers() {
    for &family in Family::VARIANTS {
        assert_eq!(family.is_survival(), family.name() == "cox");
        assert_eq!(family.has_zero_part(), family.name().starts_with("zero-inflated"));
    }
    let x = mic_core::with_zero_part(array![[2.0], [3.0]].view());
    assert_eq!(x, array![[2.0, 1.0, 2.0], [3.0, 1.0, 3.0]]);
    let model = Model::new(Family::ZeroInflatedPoisson, 7.0, array![5.0, -1.0, 0.5]);
    assert_eq!(model.zero_predictor(x.view()), Ok(Some(array![0.0, 0.5])));

    let y = array![0.0, 4.0];
    let sample = Sample::new(x.view(), y.view());
    let data =
        mic_engine::CheckedSample::new(model.family(), &sample, Intercept::Unpenalised).unwrap();
    assert_eq!(data.zero_intercept(), Some(2));
    assert_eq!([1, 2, 3].map(|column| data.is_in_zero_part(column)), [false, true, true]);
}
