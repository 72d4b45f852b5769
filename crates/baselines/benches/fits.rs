//! One fit of each method on the paper's models: `cargo bench -p baselines`.
#![allow(missing_docs, clippy::unwrap_used)]

use baselines::{BestSubset, Estimator, Intercept, Penalised, Penalty};
use criterion::{
    BenchmarkGroup, Criterion, criterion_group, criterion_main, measurement::WallTime,
};
use mic_core::{Mic, Solver};
use testkit::{Case, Design};

fn measure(
    group: &mut BenchmarkGroup<'_, WallTime>,
    name: &str,
    method: &impl Estimator,
    cases: &[Case],
) {
    let mut cases = cases.iter().cycle();
    group.bench_function(name, |bencher| {
        bencher.iter(|| method.fit_sample(&cases.next().unwrap().sample()).unwrap())
    });
}

fn fits(criterion: &mut Criterion) {
    for &family in testkit::FAMILIES {
        let cases: Vec<_> = (0..20).map(|seed| Design::paper(family, 200).draw(seed)).collect();
        let (group, mic) = (
            &mut criterion.benchmark_group(family.name()),
            Mic::new(family).intercept(Intercept::Absent),
        );
        measure(group, "search", &mic, &cases);
        measure(group, "anneal", &mic.sharpness(10.0).power(3).solver(Solver::Anneal), &cases);
        measure(group, "best subset", &BestSubset::new(family), &cases);
        for (name, penalty) in
            [("LASSO", Penalty::Lasso), ("SCAD", Penalty::SCAD), ("MCP", Penalty::MCP)]
        {
            measure(group, name, &Penalised::new(family, penalty), &cases);
        }
    }
}

criterion_group!(benches, fits);
criterion_main!(benches);
