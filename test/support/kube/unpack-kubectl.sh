#!/usr/bin/env bash
# Where another package owns /usr/bin/kubectl, Debian's kubernetes-client cannot be installed beside it.
# This unpacks its kubectl into dist/test-tools instead, and the tests then run against both.
set -euo pipefail
tools=$(cd "$(dirname "$0")/../../.." && pwd)/dist/test-tools

if [[ -x $tools/kubectl ]] || ! command -v apt-get >/dev/null || dpkg -s kubernetes-client &>/dev/null; then exit 0; fi
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
if ! apt-get download -qq kubernetes-client 2>/dev/null; then
  echo "Debian's kubectl could not be fetched; the tests use only the one on the PATH." >&2
  exit 0
fi
dpkg-deb --extract kubernetes-client_*.deb .
install -D usr/bin/kubectl "$tools/kubectl"
