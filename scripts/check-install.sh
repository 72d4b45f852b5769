#!/usr/bin/env bash
# Installs the committed program outside the checkout in both ways that a user can, from a Git URL
# and from the packaged crates, and runs each copy where no source is left for it to lean on.
#
# Usage: scripts/check-install.sh [--release]
# The build is unoptimised unless --release is given, and reuses $CARGO_TARGET_DIR or target/.
set -euo pipefail

case "${1:-}" in
    "") profile=dev ;;
    --release) profile=release ;;
    *) echo "usage: $0 [--release]" >&2; exit 2 ;;
esac

root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
target=${CARGO_TARGET_DIR:-$root/target}
mkdir -p "$target"
target=$(cd "$target" && pwd)
cd "$scratch"

"$root/scripts/copy-commit.sh" source

# Packaging drops the workspace's profiles. With them, Cargo finds the dependencies already built.
sed -n '/^\[profile/,$p' source/Cargo.toml > profiles.toml

# install_into NAME CARGO-ARGUMENTS...
install_into() {
    cargo install --quiet --profile "$profile" --config "$scratch/profiles.toml" \
        --target-dir "$target" --root "$scratch/$1" "${@:2}"
}

install_into from-git --locked --git "file://$scratch/source" study

(cd source && cargo package --quiet --no-verify --workspace --exclude testkit --target-dir ../packaged)
patches=()
for crate in mic-engine mic-core baselines mic-model mic-read mic-sim mic-report study; do
    mkdir -p "crates/$crate"
    tar -xzf packaged/package/"$crate"-*.crate -C "crates/$crate" --strip-components 1
    for licence in LICENSE-MIT LICENSE-APACHE; do
        cmp "source/$licence" "crates/$crate/$licence"
    done
    [ "$crate" = study ] || patches+=(--config "patch.crates-io.$crate.path='$scratch/crates/$crate'")
done
# The unpacked libraries stand in for the published ones.
install_into from-crates --locked --path crates/study "${patches[@]}"

mv source/configs shipped
rm -rf source crates packaged

for way in from-git from-crates; do
    (
        cd "$way"
        bin/study init configs
        diff -r ../shipped configs
        bin/study configs/table1.toml --replicates 2 --quiet --out table1 > table1.txt
        grep -q '^A,100,MIC,' table1/summary.csv
        bin/study fit configs/data/diabetes.csv --response y --method mic,lasso --out fit > fit.txt
        grep -q '^bmi ' fit.txt
        bin/study predict fit/model.json configs/data/diabetes.csv > predicted.csv
    )
done
for file in table1/summary.csv fit/model.json predicted.csv; do
    cmp "from-git/$file" "from-crates/$file"
done
echo "Both installations work, and agree."
