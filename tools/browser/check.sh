#!/bin/sh
# Opens report pages in Chromium and checks them: check.sh [--screenshots DIR] PAGE.html...
set -eu
here=$(dirname "$0")
if ! command -v chromium >/dev/null; then
    sudo=
    [ "$(id -u)" -eq 0 ] || sudo=sudo
    $sudo apt-get update -qq
    $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends chromium fonts-liberation
fi
"$here/install.sh"
CHROMIUM=$(command -v chromium) exec node "$here/check.js" "$@"
