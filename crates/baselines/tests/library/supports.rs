//! The rule for the allowed supports, against enumeration.

use baselines::{BestSubset, Direction, Error, Estimator, Family, Fitted, Stepwise};
use mic_core::{Glm, GlmFit};
use testkit::{Case, Design, FAMILIES};

/// Column 4 needs 0 and 1, column 5 needs 1 and 2, and column 6 needs 4.
const HIERARCHY: [(usize, usize); 5] = [(4, 0), (4, 1), (5, 1), (5, 2), (6, 4)];

fn is_hierarchical(support: &[usize]) -> bool {
    HIERARCHY.iter().all(|(product, part)| !support.contains(product) || support.contains(part))
}

/// The products matter, and most of their parts do not.
fn case(seed: u64) -> Case {
    let family = FAMILIES[seed as usize % 3];
    let size = if family == Family::Binomial { 2.0 } else { 0.6 };
    let beta = [0.0, 0.3, 0.0, 0.4, 0.8, 0.5, 0.4].map(|beta| size * beta).to_vec();
    Design { family, n: 80, beta, rho: 0.3, binary: false }.draw_around(0.0, seed)
}

/// The ML fit of every hierarchical support.
fn enumerate(case: &Case) -> Vec<GlmFit> {
    let supports = (0..128).map(|mask| Vec::from_iter((0..7).filter(|j| mask >> j & 1 == 1)));
    let fit = |support| Glm::new(case.family).columns(support).fit_sample(&case.sample()).unwrap();
    supports.filter(|support| is_hierarchical(support)).map(fit).collect()
}

#[test]
fn best_subset_under_a_hierarchy_is_the_best_of_the_allowed_models() {
    let mut constrained = 0;
    for seed in 0..30 {
        let case = case(seed);
        let (fits, free) = (enumerate(&case), BestSubset::new(case.family));
        let subset = free.clone().hierarchy(HIERARCHY);
        let best = fits.iter().min_by(|a, b| a.bic().total_cmp(&b.bic())).unwrap();
        assert_eq!(subset.fit_sample(&case.sample()).unwrap().support(), best.support(), "{seed}");
        constrained +=
            usize::from(free.fit_sample(&case.sample()).unwrap().support() != best.support());

        for (size, found) in subset.each_size(&case.sample()).unwrap().iter().enumerate() {
            let within = fits.iter().filter(|fit| fit.support().len() <= size);
            let best = within.min_by(|a, b| a.deviance().total_cmp(&b.deviance())).unwrap();
            assert_eq!(found.columns, best.support(), "{seed}, {size}");
        }
    }
    assert!(constrained >= 20, "{constrained}");
}

#[test]
fn stepwise_under_a_hierarchy_takes_the_best_allowed_step() {
    for (seed, &direction) in (0..15).flat_map(|seed| Direction::ALL.iter().map(move |d| (seed, d)))
    {
        let case = case(seed);
        let fits = enumerate(&case);
        let mut at = &fits[if direction == Direction::Backward { fits.len() - 1 } else { 0 }];
        let is_step = |from: &GlmFit, to: &GlmFit| {
            let (from, to) = (from.support(), to.support());
            let is_one_more = |a: &[usize], b: &[usize]| {
                b.len() == a.len() + 1 && a.iter().all(|j| b.contains(j))
            };
            direction != Direction::Backward && is_one_more(&from, &to)
                || direction != Direction::Forward && is_one_more(&to, &from)
        };
        loop {
            let better = fits.iter().filter(|fit| is_step(at, fit) && fit.bic() < at.bic());
            let Some(next) = better.min_by(|a, b| a.bic().total_cmp(&b.bic())) else { break };
            at = next;
        }
        let stepwise = Stepwise::new(case.family).direction(direction).hierarchy(HIERARCHY);
        let fit = stepwise.fit_sample(&case.sample()).unwrap();
        assert_eq!(fit.support(), at.support(), "{seed}, {direction}");
    }
}

#[test]
fn no_product_outlives_a_part_that_is_aliased() {
    for seed in 0..15 {
        let mut case = case(seed);
        let total = &case.x.column(0) + &case.x.column(1);
        case.x.column_mut(2).assign(&total);
        let stepwise =
            Stepwise::new(case.family).direction(Direction::Backward).hierarchy(HIERARCHY);
        let subset = BestSubset::new(case.family).hierarchy(HIERARCHY);
        assert!(is_hierarchical(&stepwise.fit_sample(&case.sample()).unwrap().support()), "{seed}");
        assert!(is_hierarchical(&subset.fit_sample(&case.sample()).unwrap().support()), "{seed}");
    }
}

#[test]
fn a_hierarchy_that_cannot_hold_is_refused() {
    let case = case(0);
    let refused = |subset: BestSubset| match subset.fit_sample(&case.sample()) {
        Err(Error::InvalidParameter { name, .. }) => name,
        _ => "",
    };
    let subset = || BestSubset::new(case.family);
    assert_eq!(refused(subset().hierarchy([(7, 0)])), "hierarchy");
    assert_eq!(refused(subset().hierarchy([(1, 0), (0, 1)])), "hierarchy");
    assert_eq!(refused(subset().hierarchy(HIERARCHY).keep([4, 0])), "keep");
    assert_eq!(refused(subset().hierarchy(HIERARCHY).keep([4, 0, 1])), "");
}
