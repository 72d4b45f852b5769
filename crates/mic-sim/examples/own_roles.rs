//! A study with a generator, a method and a measure of its own: does screening by correlation find
//! the right signs as often as MIC does, when the columns are skewed?

use mic_sim::roles::{DrawRequest, Failure, FitRequest, FittedModel, Generator, Measure, Method};
use mic_sim::roles::{Problem, Replicate, Roles, Scoring, SimulatedData, Truth};
use mic_sim::{Interrupt, Plan};
use ndarray::Array2;

const CONFIG: &str = r#"
    replicates = 200
    scenario = [{ name = "Skewed", generator = "gamma", family = "gaussian", n = [50, 200] }]
    method = [{ name = "MIC", kind = "mic" }, { name = "Top", kind = "top", options = { k = 2 } }]
    measure = [{ name = "Signs" }]
"#;

/// Six gamma columns, of which two matter.
struct GammaColumns;
impl Generator for GammaColumns {
    fn draw(&self, request: &DrawRequest) -> Result<Replicate, Failure> {
        let (beta, mut random) = ([1.0, -0.3, 0.0, 0.0, 0.0, 0.0], request.random("training"));
        let x = Array2::from_shape_simple_fn((request.n, 6), || random.gamma(2.0) - 2.0);
        let y = x.outer_iter().map(|x| beta[0] * x[0] + beta[1] * x[1] + random.normal()).collect();
        Ok(Replicate::new(SimulatedData::new(x, y), Truth::new(0.0, &beta)))
    }
}

/// Keeps the k largest of the slopes that each column has alone.
struct TopSlopes;
impl Method for TopSlopes {
    fn fit(&self, problem: &Problem, request: &FitRequest) -> Result<FittedModel, Failure> {
        let k = request.options.get("k").and_then(|k| k.as_u64()).ok_or("`k` is missing")?;
        let columns = problem.x.columns().into_iter();
        let slopes: Vec<f64> = columns.map(|x| x.dot(&problem.y) / x.dot(&x)).collect();
        let larger = |slope: f64| slopes.iter().filter(|other| other.abs() > slope.abs()).count();
        let kept = slopes.iter().map(|&slope| if larger(slope) < k as usize { slope } else { 0.0 });
        Ok(FittedModel::new(None, kept))
    }
}

/// 1 if every slope has the true sign, a zero included.
struct Signs;
impl Measure for Signs {
    fn score(&self, Scoring { fit, truth, .. }: &Scoring) -> Result<Option<f64>, Failure> {
        let is_right = |j| fit.term(j).beta.partial_cmp(&0.0) == truth.slope(j).partial_cmp(&0.0);
        Ok(Some(f64::from((0..truth.count()).all(is_right))))
    }
}

fn main() -> mic_sim::Result<()> {
    let roles = Roles::default().generator("gamma", GammaColumns).method("top", TopSlopes);
    let plan = Plan::parse(CONFIG, &roles.measure("Signs", Signs))?;
    let pool = mic_sim::thread_pool(None)?;
    let summary = mic_sim::run(&plan, None, &pool, &Interrupt::default(), |_event| {})?;
    for (cell, method, row) in summary.parts[0].rows() {
        if let ("Signs", Some(share), Some(error)) = (row.measure.name(), row.estimate, row.mcse) {
            println!("{:16} {:20} {share:.3} ({error:.3})", cell.label(), method.label());
        }
    }
    Ok(())
}
