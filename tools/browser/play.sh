#!/bin/sh
# Tries the pages of `cachewave play` in Chromium: play.sh CACHEWAVE
exec "$(dirname "$0")/in-chromium.sh" play.js "$@"
