#!/usr/bin/env bash
# Checks cachewave's pcap export with two independent readers, tshark and python-ndn.
# Usage: tools/pcap/check.sh CACHEWAVE_BINARY
set -euo pipefail

if [[ $# -ne 1 || ! -x $1 ]]; then
  echo "usage: $0 CACHEWAVE_BINARY" >&2
  exit 2
fi
cachewave=$(realpath "$1")
cd "$(dirname "$0")"
venv=$(realpath -m ../../target/pcap-venv)

install_package() {
  local as_root=()
  [[ $EUID -eq 0 ]] || as_root=(sudo -n)
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "$1"
}

command -v tshark >/dev/null || install_package tshark
python3 -c 'import ensurepip' 2>/dev/null || install_package python3-venv
# The copy is made last, so that an interrupted installation is done again.
if ! cmp -s requirements.txt "$venv/requirements.txt" || ! "$venv/bin/mypy" --version >/dev/null 2>&1; then
  python3 -m venv --clear "$venv"
  "$venv/bin/pip" install --quiet --disable-pip-version-check -r requirements.txt
  cp requirements.txt "$venv/"
fi

"$venv/bin/ruff" check --no-cache .
"$venv/bin/ruff" format --no-cache --check .
"$venv/bin/mypy" --strict --cache-dir "$venv/mypy-cache" .

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

"$cachewave" run scenario.toml --quiet --out "$work/small" --export jsonl,pcap
"$venv/bin/python" verify.py count "$work/small"
"$venv/bin/python" verify.py decode "$work/small"

# Data far beyond the snap length.
"$cachewave" run scenario.toml --quiet --out "$work/huge" --export pcap --set 'run.duration=0.2 s' \
  --set 'catalog.size=30 MB' --set catalog.chunk=null --set 'links.rate=10 Gbps'
"$venv/bin/python" verify.py count "$work/huge" --longest 30000000
