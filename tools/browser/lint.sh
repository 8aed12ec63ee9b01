#!/bin/sh
# Runs eslint and the TypeScript checker on all JavaScript of the project.
set -eu
cd "$(dirname "$0")/../.."
tools/browser/install.sh
bin=tools/browser/node_modules/.bin
$bin/eslint --config tools/browser/eslint.config.js --max-warnings 0 .
$bin/tsc --project tools/browser/tsconfig.json
