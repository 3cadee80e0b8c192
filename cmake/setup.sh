#!/bin/sh
# Installs whichever of packages.txt are missing.
set -eu

packages=$(sed 's/#.*//' "$(dirname "$0")/packages.txt" | xargs)

if ! command -v apt-get >/dev/null; then
    echo "setup: this system has no apt. Install its equivalents of these Debian packages," >&2
    echo "then run make again without 'setup':" >&2
    echo "$packages" | fold -s -w 90 | sed 's/^/  /' >&2
    exit 1
fi

missing=
for package in $packages; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
        missing="$missing $package"
done
[ -n "$missing" ] || exit 0

as_root=
if [ "$(id -u)" -ne 0 ]; then
    if ! command -v sudo >/dev/null; then
        echo "setup: there is no sudo. As root, run: apt-get install$missing" >&2
        exit 1
    fi
    as_root=sudo
fi
echo "setup: installing$missing" >&2
$as_root apt-get update -qq
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends $missing
