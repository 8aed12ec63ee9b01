#!/usr/bin/env bash
# Builds the Python package's wheel, installs it where there is no Rust, and lints and tests it.
# With --all-ways, it also installs from the source package and from a git URL, each of which builds again.
set -euo pipefail
cd "$(dirname "$0")/../.."
checkout=$PWD
venv=$checkout/target/python-venv
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_QUIET=1 PYTHONDONTWRITEBYTECODE=1

if ! python3 -c 'import ensurepip' 2>/dev/null; then
  as_root=()
  [[ $EUID -eq 0 ]] || as_root=(sudo -n)
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends python3-venv
fi
# The copy is made last, so that an interrupted installation is done again.
if ! cmp -s tools/python/requirements.txt "$venv/requirements.txt"; then
  python3 -m venv --clear "$venv"
  "$venv/bin/pip" install -r tools/python/requirements.txt
  cp tools/python/requirements.txt "$venv/"
fi

cargo clippy --locked --package cachewave-python -- -D warnings
"$venv/bin/ruff" check --no-cache python tools/python
"$venv/bin/ruff" format --no-cache --check python tools/python

# Installs what $2 names into a new environment called $1, and uses it from an empty folder with nothing else on the PATH.
try() {
  python3 -m venv "$scratch/$1"
  "$scratch/$1/bin/pip" install "$2"
  mkdir "$scratch/$1-empty"
  (
    cd "$scratch/$1-empty"
    PATH="$scratch/$1/bin" cachewave run tree | grep leave-copy-down
    PATH="$scratch/$1/bin" python -c 'import cachewave; print(cachewave.read_results("results/tree").table("hops"))'
  )
}

"$venv/bin/maturin" build --quiet --release --out "$scratch"
wheel=$(echo "$scratch"/cachewave-*-abi3-*.whl)
try wheel "$wheel"
if [[ ${1:-} == --all-ways ]]; then
  "$venv/bin/maturin" sdist --out "$scratch"
  CARGO_TARGET_DIR="$checkout/target/installs" try source "$(echo "$scratch"/cachewave-*.tar.gz)"
  CARGO_TARGET_DIR="$checkout/target/installs" try cloned "git+file://$checkout"
fi

"$venv/bin/pip" install "$wheel"
"$venv/bin/pip" install --force-reinstall --no-deps "$wheel"
"$venv/bin/mypy" --cache-dir "$venv/mypy-cache" python/cachewave python/examples tools/python
cd "$scratch"
"$venv/bin/python" -m mypy.stubtest --mypy-config-file "$checkout/pyproject.toml" cachewave._engine
PATH="$venv/bin:$PATH" pytest --quiet -p no:cacheprovider "$checkout/python/tests"
