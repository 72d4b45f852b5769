//! A bad config gets one message with its line, exit status 2, and touches no output.

use crate::common::Sandbox;

const GOOD: &str = r#"replicates = 2
tables = ["selection"]

[[scenario]]
name = "A"
family = "gaussian"
n = 20
p = 4
beta = [1, 2]
rho = 0.5

[[method]]
name = "MIC"
kind = "mic"
a = 10
"#;

/// Puts `text` in place of a line of the good config, and expects `words` at line `blamed`.
#[track_caller]
fn refused(line: usize, text: &str, blamed: usize, words: &str) {
    let mut lines: Vec<&str> = GOOD.lines().collect();
    lines[line - 1] = text;
    let sandbox = Sandbox::new();
    sandbox.write("s.toml", lines.join("\n"));
    let message = sandbox.refuse(&["s.toml"]);
    let is_right =
        message.starts_with(&format!("error: s.toml:{blamed}: ")) && message.contains(words);
    assert!(is_right && message.lines().count() == 1, "{text}: {message}");
    assert!(!sandbox.path("results").exists());
}

#[test]
fn unknown_keys_get_the_nearest_known_one() {
    refused(1, "replicats = 2", 1, "did you mean `replicates`?");
    refused(4, "[[scenarios]]", 4, "did you mean `scenario`?");
    refused(6, "famly = 'gaussian'", 6, "did you mean `family`?");
    refused(7, "N = 20", 7, "did you mean `n`?");
    refused(10, "rh = 0.5", 10, "did you mean `rho`?");
    refused(15, "solvr = 'local'", 15, "did you mean `solver`?");
    refused(15, "zzz = 1", 15, "the keys here are");
    for key in ["proportion", "noise", "q", "sparsity"].map(|key| format!("{key} = 1")) {
        refused(10, &key, 10, if key == "noise = 1" { "`noise_df`?" } else { "the keys here are" });
    }
    refused(15, "accuracy = 1", 15, "the keys here are");
}

#[test]
fn a_key_of_another_table_or_kind_says_where_it_belongs() {
    refused(15, "replicates = 9", 15, "in [[method]]: it belongs at the top of a config");
    refused(15, "folds = 5", 15, "does not apply to this `kind`, only to \"best-subset\"");
    refused(15, "timeout = 5", 15, "only to \"command\"");
    refused(1, "snr = 2", 1, "it belongs in [[scenario]]");
    refused(10, "response = 'y'", 10, "it belongs in [[data]]");
}

#[test]
fn every_key_of_a_scenario_or_a_worker_is_known_at_the_top() {
    let sandbox = Sandbox::new();
    let worker = "[[method]]\nname = 'W'\nkind = 'command'\ncommand = 'true'\n";
    for config in [GOOD.replace("rho", "zzz = 1\nrho"), format!("{GOOD}{worker}zzz = 1")] {
        sandbox.write("s.toml", config);
        let message = sandbox.refuse(&["s.toml"]);
        for key in message.trim().split_once("the keys here are ").unwrap().1.split(", ") {
            refused(1, &format!("{key} = 1"), 1, "it belongs in [[");
        }
    }
}

#[test]
fn an_option_that_json_cannot_carry_is_refused() {
    for value in ["inf", "[1, -inf]", "[[1, nan]]", "{ deep = inf }"] {
        let method = "[[method]]\nname = 'W'\nkind = 'command'\ncommand = 'true'";
        refused(15, &format!("{method}\noptions = {{ k = {value} }}"), 19, "`options.k` has inf");
    }
}

#[test]
fn wrong_types_and_syntax() {
    refused(7, "n = 'many'", 7, "whole number");
    refused(7, "n = [20,\n2.5]", 8, "2.5");
    refused(7, "n = -1", 7, "-1");
    refused(7, "n = []", 7, "empty list");
    refused(7, "n = [20, 20.0]", 7, "twice");
    refused(7, "", 4, "`n` is missing");
    refused(7, "n\u{a0}= 20", 7, "no-break space");
    refused(7, "n = c(20, 30)", 7, "write a list as");
    refused(5, "name = “A”", 5, "curly quotes");
    refused(7, "n = 1e30", 7, "a smaller number");
    refused(7, "n = 20 30", 7, "not valid TOML");
    refused(7, "n = 20\nn = 30", 8, "duplicate");
    refused(6, "family = 'tweedie'", 6, "\"poisson\"");
    refused(9, "beta = [1, nan]", 9, "a number");
    refused(2, "tables = ['table1']", 2, "\"standard-errors\"");
    refused(1, "seed = [1, 2]", 1, "a list");
}

#[test]
fn values_out_of_range() {
    refused(10, "rho = 1", 10, "below 1");
    refused(10, "rho = -0.4\ncorrelation = 'exchangeable'", 10, "above -1/3");
    refused(7, "n = 0", 7, "2 or more");
    refused(1, "replicates = 0", 1, "1 or more");
    refused(8, "p = 1", 9, "2 values for p = 1");
    refused(10, "binary = [5]", 10, "column 5");
    refused(10, "binary = [0]", 10, "counted from 1");
    refused(10, "groups = [[1, 2], [2, 3]]", 10, "column 2 twice");
    refused(10, "sigma = 0", 10, "above 0");
    refused(10, "matrix = [[1, 2], [2, 1]]", 10, "positive definite");
    refused(15, "a = -1", 15, "positive");
    refused(15, "keep = [9]", 15, "9");
}

#[test]
fn keys_that_conflict_or_would_do_nothing() {
    refused(10, "sigma = 1\nsnr = 2", 11, "remove one");
    refused(6, "family = 'poisson'\nsigma = 2", 7, "no effect without family = \"gaussian\"");
    refused(10, "rho = 0.5\ncorrelation = 'independent'", 10, "no effect");
    refused(2, "tables = ['differences']", 2, "`reference`");
    refused(2, "reference = 'BIC'", 2, "\"MIC\"");
    refused(15, "[[method]]\nname = 'MIC'\nkind = 'full'", 16, "repeated");
    refused(5, "name = ' '", 5, "not empty");
    refused(15, "[[known_difference]]\ncause = 'x'", 15, "matches no value");
}

#[test]
fn missing_files() {
    refused(2, "include = ['gone.toml']", 2, "gone.toml");
    refused(2, "include = ['./s.toml']", 2, "includes itself");
    refused(2, "published = 'gone.csv'", 2, "gone.csv");
    refused(10, "x = 'gone.csv'", 10, "gone.csv");
    let sandbox = Sandbox::new();
    assert!(sandbox.refuse(&["gone.toml"]).contains("cannot read the config gone.toml"));
    assert!(sandbox.refuse(&["verfy"]).contains("study verify"));
    sandbox.write("empty.toml", "");
    assert!(sandbox.refuse(&["empty.toml"]).contains("nothing to run"));
}

#[test]
fn a_plan_past_a_limit_is_refused_with_the_limit() {
    refused(1, "replicates = 1e9", 1, "limit of 1000000");
    refused(7, "n = 9223372036854775807", 7, "(n·p) are past the limit");
    refused(8, "p = 1e12", 8, "limit of 20000");
    let list = |count: u32| format!("{:?}", (1..=count).collect::<Vec<_>>());
    refused(10, &format!("sigma = {0}\nintercept = {0}", list(101)), 11, "limit of 10000");

    let sandbox = Sandbox::new();
    sandbox.write("s.toml", GOOD.replace("a = 10", &format!("a = {}", list(101))));
    assert!(sandbox.refuse(&["s.toml", "--replicates", "1000000"]).contains("limit of 100000000"));
    for flags in
        [["--replicates", "0"], ["--replicates", "1000001"], ["--threads", "0"], ["--seed", "x"]]
    {
        assert!(sandbox.refuse(&["s.toml", flags[0], flags[1]]).contains(flags[0]));
    }
}

#[test]
fn included_configs_cannot_give_a_name_two_meanings() {
    let sandbox = Sandbox::new();
    sandbox.write("one.toml", GOOD);
    sandbox.write("all.toml", "include = ['one.toml', 'two.toml']");
    for (old, new, line) in [("rho = 0.5", "rho = 0.6", 5), ("a = 10", "a = 20", 13)] {
        sandbox.write("two.toml", GOOD.replace(old, new));
        assert!(sandbox.refuse(&["check", "all.toml"]).contains(&format!("two.toml:{line}: ")));
    }
    sandbox.write("all.toml", "include = ['one.toml']\nreplicates = 7");
    assert!(
        sandbox.refuse(&["check", "all.toml"]).contains("all.toml:2: `replicates` has no effect")
    );
}
