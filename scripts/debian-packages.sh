#!/usr/bin/env bash
# Installs what test/packages/*.txt name when run as root; otherwise prints the line that would.
# Each line there is "<command that proves it> <Debian package>".
set -euo pipefail
cd "$(dirname "$0")/.."

missing=()
while read -r command package; do
  PATH=$PATH:/usr/sbin:/sbin command -v "$command" >/dev/null || missing+=("$package")
done < <(cat "${@:-/dev/null}" test/packages/*.txt | grep -v -e '^#' -e '^$' | sort -u)
((${#missing[@]})) || exit 0

install=(apt-get install -y -qq --no-install-recommends "${missing[@]}")
if ((EUID == 0)) && command -v apt-get >/dev/null; then
  echo "Installing missing Debian packages: ${missing[*]}" >&2
  # The tests start their own daemons on loopback. The packages must not start the system's.
  if [[ ! -e /usr/sbin/policy-rc.d ]]; then
    trap 'rm -f /usr/sbin/policy-rc.d' EXIT
    install -m 755 <(printf '#!/bin/sh\nexit 101\n') /usr/sbin/policy-rc.d
    echo 'Their services are not started now; disable them before a reboot if you do not want them.' >&2
  fi
  apt-get update -qq >&2
  DEBIAN_FRONTEND=noninteractive "${install[@]}" >/dev/null
else
  echo "Suites that need missing tools are skipped. To run them: sudo ${install[*]}" >&2
fi
