#!/usr/bin/env bash
set -euo pipefail
cd "$(dirname "$0")/.."

bash scripts/prepare-checkout.sh
bash scripts/debian-packages.sh
bash test/support/kube/unpack-kubectl.sh
exec node_modules/.bin/jest "$@"
