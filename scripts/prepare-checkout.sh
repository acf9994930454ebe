#!/usr/bin/env bash
# Makes a checkout ready to run: installs the dependencies when they are missing or outdated, and builds.
set -euo pipefail
cd "$(dirname "$0")/.."

if [[ node_modules/.package-lock.json -ot package-lock.json && ! -L node_modules ]]; then
  echo 'Installing dependencies with "npm ci"; SQLite may have to be compiled, which takes a minute or two.' >&2
  JOBS=max npm ci >&2
else
  npm run --silent build >&2
fi
