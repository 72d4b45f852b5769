//! Where a key belongs, for when it is found in another table.

use mic_model::{KINDS, Request};

const METHOD: &str = "method";
const COMMAND: &str = "command folds options predict timeout";
/// The keys of each table but for declared settings. The top of a config has no name.
const TABLES: [(&str, &str); 6] = [
    (
        "",
        "title notes include seed replicates test_size tables level exclude precision reference \
         common_replicates published",
    ),
    (
        "scenario",
        "name family n p beta intercept rho correlation block_size matrix x x_columns binary groups \
         sigma snr noise_df contamination contamination_scale contamination_df prevalence replace \
         paired validation_size common_draws theta dispersion weight_sd cluster_size cluster_sd cluster_columns \
         link ties shape censoring zero_intercept zero_beta generator options",
    ),
    ("data", "name file external random_streams"),
    (METHOD, "name kind paired family sandwich weights_as"),
    ("measure", "name"),
    ("figure", "kind limit panel dent power estimate rho contour_a a axis measures"),
];

/// Why `key` cannot be used in the table headed `table`, if it is a key somewhere.
pub fn why_misplaced(key: &str, table: &str) -> Option<String> {
    let has = |keys: &str| keys.split(' ').any(|listed| listed == key);
    let built_in = KINDS.iter().filter(|kind| kind.settings().find(key).is_some());
    let kinds: Vec<_> =
        built_in.map(|kind| kind.name).chain(has(COMMAND).then_some("command")).collect();
    if table == METHOD && key == "predict" {
        return Some("`predict` does not apply to this `kind`, which takes `intercept`".into());
    }
    if table == METHOD && !kinds.is_empty() {
        let kinds = kinds.join("\", \"");
        return Some(format!(
            "`{key}` does not apply to this `kind`, only to \"{kinds}\": remove it"
        ));
    }
    let is_home = |(name, keys): &&(&str, &str)| {
        has(keys)
            || *name == METHOD && !kinds.is_empty()
            || *name == "data" && Request::SETTINGS.iter().any(|setting| setting.name == key)
    };
    let homes = Vec::from_iter(TABLES.iter().filter(is_home).map(|(name, _)| *name));
    if homes.contains(&table) {
        return Some(format!("`{key}` does not apply beside this table's other keys: remove it"));
    }
    let homes = Vec::from_iter(homes.into_iter().map(place));
    let (here, there) = (place(table), homes.join(", or "));
    (!homes.is_empty()).then(|| format!("`{key}` does not apply {here}: it belongs {there}"))
}

fn place(table: &str) -> String {
    match table {
        "" => "at the top of a config, above its first table".into(),
        _ => format!("in [[{table}]]"),
    }
}
