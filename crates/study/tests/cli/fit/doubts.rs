//! Fits that are right as they were asked for, and probably not what was meant.

use super::cases::{file, warnings};
use super::{fit, fixture, number};

#[test]
fn a_response_whose_later_label_means_no_event_is_warned_of() {
    let csv = String::from_utf8(file("died_survived")).unwrap();
    let named = fit(&csv, "--event survived --method full");
    assert_eq!(warnings(&named, 0), [""; 0]);
    let labels = [
        ("died", "survived", true),
        ("Case", "Control", true),
        ("event", "no event", true),
        ("failure", "success", false),
        ("no", "yes", false),
        ("no relapse", "relapse", false),
    ];
    for (first, second, is_doubtful) in labels {
        let analysis = fit(csv.replace("died", first).replace("survived", second), "--method full");
        assert_eq!(analysis.beta(0, "x1"), named.beta(0, "x1"));
        assert_eq!(warnings(&analysis, 0), Vec::from_iter(is_doubtful.then_some("doubtful-event")));
    }
}

#[test]
fn weights_far_from_1_are_warned_of_unless_their_meaning_is_given() {
    let csv = String::from_utf8(file("survey_binomial")).unwrap();
    let analysis = fit(&csv, "--weights w").mentions(&["--weights-as sampling"]);
    assert!(warnings(&analysis, 0).contains(&"large-weights"));
    let sampling = fit(&csv, "--weights w --weights-as sampling --no-selective");
    assert_eq!((sampling.selected(0), warnings(&sampling, 0)), (vec!["x1"], vec![]));
    for flags in ["--weights-as prior", "--family gaussian", "--family quasibinomial"] {
        assert!(
            !warnings(&fit(&csv, &format!("--weights w {flags}")), 0).contains(&"large-weights")
        );
    }
    let shares = csv.replace(",0\n", "e-6,0\n").replace(",1\n", "e-6,1\n");
    assert!(warnings(&fit(shares, "--weights w"), 0).contains(&"small-weights"));
}

#[test]
fn overdispersed_counts_are_warned_of_in_a_zero_inflated_model() {
    let data = fixture("fit/zip_overdispersed.csv");
    let poisson = fit(&data, "--family zero-inflated-poisson --no-selective");
    let poisson = poisson.mentions(&["--family zero-inflated-negative-binomial", "1.59"]);
    assert_eq!(warnings(&poisson, 0), ["overdispersion"]);
    let wider = fit(&data, "--family zero-inflated-negative-binomial --no-selective");
    assert_eq!(warnings(&wider, 0), [""; 0]);
    assert!(number(&wider.fits()[0]["bic"]) < number(&poisson.fits()[0]["bic"]));
}
