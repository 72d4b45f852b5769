//! A maximum on a boundary, and an interval at the edge of what few rows allow.

use super::{assert_close, fit, fixture, number};

/// The values are those of Newton's method with a logarithmic barrier that fades to 10⁻¹¹, in R.
#[test]
fn a_log_binomial_fit_goes_along_its_boundary_to_the_maximum() {
    let flags = "--link log --method full,mic,bic,stepwise";
    let analysis = fit(fixture("cases/log_binomial_edge.csv"), flags).finite();
    let expected = [
        ("intercept", -1.0683519163),
        ("x1", 0.9443329698),
        ("x2", 0.1228131551),
        ("x3", 0.0894998919),
    ];
    for (name, beta) in expected {
        assert_close(analysis.beta(0, name), beta, 1e-7);
    }
    let [full, selected @ ..] = analysis.fits() else { panic!("{}", analysis.json) };
    assert_close(number(&full["deviance"]), 316.31929124, 1e-10);
    let warnings = full["warnings"].as_array().unwrap();
    assert_eq!(Vec::from_iter(warnings.iter().map(|warning| &warning["name"])), ["boundary"]);
    for fit in selected {
        assert!(number(&fit["deviance"]) > number(&full["deviance"]), "{fit}");
        assert_close(number(&fit["bic"]), number(&selected[1]["bic"]), 1e-9);
    }
}

/// With three degrees of freedom, the test accepts the values near the estimate, and then those near 0 again.
#[test]
fn a_weighted_gamma_fits_interval_covers_0_where_its_p_value_is_large() {
    let rows = "y,x1,x2,x3,w
3.029,-0.319,0.143,-0.657,39.85
2.348,1.195,1.049,0.768,2.363
0.2001,0.703,1.536,3.052,1.827
3.424e-10,-0.875,1.248,1.131,5.485
4.2e-06,-1.145,-0.673,1.052,0.526
13.5,0.419,0.365,-0.358,0.199
12.87,0.269,0.397,-0.123,0.0107
";
    for fit in fit(rows, "--family gamma --weights w --method mic,bic").fits() {
        let [lower, upper, p] =
            ["lower", "upper", "p"].map(|key| number(&fit["selective"]["x1"][key]));
        assert!(p > 0.1 && lower < 0.0 && upper > 0.0, "{fit}");
    }
}
