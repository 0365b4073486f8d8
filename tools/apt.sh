#!/bin/sh
# Installs those of the given Debian packages that are missing, and says so.
set -eu

if ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then
  echo "This is not Debian or Ubuntu, so nothing is installed for you. If a step below fails,"
  echo "install your system's equivalents of: $*"
  exit 0
fi

missing=
for package in "$@"; do
  dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' ||
    missing="$missing $package"
done
[ -n "$missing" ] || exit 0

give_up() {
  echo "$1 As root, run: apt-get update && apt-get install$missing" >&2
  exit 1
}

sudo=
if [ "$(id -u)" != 0 ]; then
  command -v sudo >/dev/null || give_up "Packages are missing, and there is no sudo."
  sudo=sudo
fi
apt_get() {
  $sudo env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300 "$@"
}

echo "Installing with ${sudo:+sudo }apt-get:$missing"
# One unreachable source fails the update, though the others may hold all that is needed.
apt_get update || true
# shellcheck disable=SC2086
apt_get install -y --no-install-recommends $missing >/dev/null ||
  give_up "The packages could not be installed."
