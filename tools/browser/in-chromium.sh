#!/bin/sh
# Runs a script of this folder with Chromium at hand, and installs that first if need be: in-chromium.sh SCRIPT ARGUMENT...
set -eu
here=$(dirname "$0")
if ! command -v chromium >/dev/null; then
    sudo=
    [ "$(id -u)" -eq 0 ] || sudo=sudo
    $sudo apt-get update -qq
    $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends chromium fonts-liberation
fi
"$here/install.sh"
script=$1
shift
CHROMIUM=$(command -v chromium) exec node "$here/$script" "$@"
