#!/usr/bin/env bash
# Installs cachewave outside the checkout, from its packages and from a git URL, and uses each from
# an empty folder. Then builds the manual's example policy in a crate of its own, and
# the crate that `new --program` writes.
# The git URL gives what is committed.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Unoptimised, and with the checkout's compiled dependencies: this checks what is shipped, not its speed.
export CARGO_TARGET_DIR="$checkout/target"
quick=(--config 'profile.dev.debug=false')
for crate in analysis cache channel engine formats mobility node program results scheduler workload world; do
    quick+=(--config "profile.dev.package.cachewave-$crate.opt-level=0")
done

try() {
    mkdir "$scratch/$1-empty"
    cd "$scratch/$1-empty"
    "$scratch/$1/bin/cachewave" run failover | grep hit_ratio
    "$scratch/$1/bin/cachewave" study cognitive-d2d --quick | grep -c agrees
    test -s results/failover/report.html
    test -s results/cognitive-d2d/report.html
}

cd "$checkout"
rm -f target/package/*.crate
cargo package --quiet --workspace --exclude cachewave-python --no-verify --allow-dirty
mkdir "$scratch/unpacked"
for package in target/package/*.crate; do
    tar -xzf "$package" -C "$scratch/unpacked"
done
# The packages stand in for the registry that they would be published to.
patches=()
for crate in "$scratch"/unpacked/cachewave-[a-z]*; do
    name=$(basename "$crate")
    patches+=(--config "patch.crates-io.${name%-*}.path='$crate'")
done
root=$(echo "$scratch"/unpacked/cachewave-[0-9]*)
cd "$scratch"
cp "$checkout/Cargo.lock" "$root/"
cargo install --quiet --debug --locked --path "$root" --root "$scratch/packaged" "${quick[@]}" "${patches[@]}"
try packaged

# Cargo takes what it once built from a git URL to be up to date, even for another commit.
cd "$checkout"
cargo clean --quiet --workspace
cd "$scratch"
git clone --quiet --bare "$checkout" "$scratch/cachewave.git"
cargo install --quiet --debug --locked --git "file://$scratch/cachewave.git" cachewave --root "$scratch/cloned" "${quick[@]}"
try cloned

# The first block of a language in the guide.
block() { awk -v fence="\`\`\`$1" '$0 == fence { inside = 1; next } inside && $0 == "```" { exit } inside' "$checkout/docs/extending.md"; }
mkdir -p "$scratch/my-policy/src"
cd "$scratch/my-policy"
block toml | sed "s|\.\./cachewave|$root|" >Cargo.toml
block rust >src/main.rs
cp "$checkout/Cargo.lock" .
sweep=$(block sh | sed 's|^cargo run --release --||')
cargo build --quiet "${quick[@]}" "${patches[@]}"
eval "\"\$CARGO_TARGET_DIR/debug/my-policy\" $sweep" | grep 'sampled-lru(samples=5)'
"$CARGO_TARGET_DIR/debug/my-policy" trace results/ten-hops --point 1 --slowest 1 | grep evicted | tail -n 1

cd "$scratch"
"$scratch/packaged/bin/cachewave" new my-scheme --program
cd my-scheme
cargo test --quiet "${quick[@]}" "${patches[@]}" | grep '2 passed'
cargo run --quiet "${quick[@]}" "${patches[@]}" -- run scenario.toml --set 'run={requests=1000}' | grep kept_share
echo "Both installs, the outside policy and the new crate work."
