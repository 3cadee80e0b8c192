#!/bin/sh
# `make setup` against stand-ins for apt, dpkg, id and sudo.
set -eu
setup=$(dirname "$0")/../../cmake/setup.sh
bin=$(mktemp -d)
trap 'rm -rf "$bin"' EXIT
for tool in dirname env fold grep sed xargs echo; do
    ln -s "$(env which $tool)" "$bin"
done

stand_in() {
    printf '#!/bin/sh\n%s\n' "$2" >"$bin/$1"
    chmod +x "$bin/$1"
}
# expect STATUS PATTERN
expect() {
    status=0
    said=$(PATH=$bin "$setup" 2>&1) || status=$?
    [ $status = "$1" ] && echo "$said" | tr '\n' ' ' | grep -Eq "$2" && return
    echo "FAILED: expected exit $1 and '$2', but got exit $status and: $said"
    exit 1
}

expect 1 'no apt.*libmpfr-dev'
stand_in apt-get 'echo "apt-get $*"'
stand_in id 'echo 1000'
stand_in dpkg-query 'echo "install ok installed"'
expect 0 '^ $'
stand_in dpkg-query '[ "$4" = libmpc-dev ] || echo "install ok installed"'
expect 1 'no sudo.*install libmpc-dev $'
stand_in sudo 'echo "sudo $*"'
expect 0 'sudo .*apt-get install.*recommends libmpc-dev $'
stand_in id 'echo 0'
expect 0 'libmpc-dev apt-get update -qq apt-get install'
