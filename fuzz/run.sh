#!/bin/sh
# Fuzzes each reader in turn, seeded with the samples in traces/. Needs cargo-fuzz.
# Usage: fuzz/run.sh [SECONDS_EACH [FORMAT...]]. The format `detect` fuzzes detection and decoding.
set -eu
cd "$(dirname "$0")"
seconds=${1:-600}
[ $# -gt 0 ] && shift
# The two Rocketfuel `.intra` formats share a parser, as do `csv` and `id-list`. The published layouts share
# the table reader, so only those are named that take a way of their own through it; `detect` tries them all.
[ $# -gt 0 ] || set -- detect csv graphml gml ndnsim rocketfuel-cch rocketfuel-latencies mini-ndn brite \
    edge-list umass oracle-general one-events sociopatterns intervals cabspotting position-csv one-movement \
    ns2 sumo-fcd node-link gexf pajek adjacency-list ned gpx bonnmotion web-log meta-kv twitter movielens \
    rome-taxis durations sightings osm osm-pbf sumo-net wkt scenario
status=0
for format in "$@"; do
    echo "== $format"
    if [ "$format" = detect ]; then unset CACHEWAVE_FUZZ_FORMAT; else export CACHEWAVE_FUZZ_FORMAT="$format"; fi
    mkdir -p "corpus/$format"
    if [ "$format" = scenario ]; then target=scenario seeds=../tests/stored; else target=read seeds=../traces; fi
    # A few lines of NED may rightly make 150,000 links.
    if [ "$format" = ned ]; then patience=60; else patience=5; fi
    # The readers have no unsafe code, so no sanitizer is needed and a stable compiler will do.
    cargo fuzz run --sanitizer none --debug-assertions --fuzz-dir . $target "corpus/$format" $seeds -- \
        -max_total_time="$seconds" -max_len=4096 -timeout=$patience -rss_limit_mb=1024 || status=1
done
exit $status
