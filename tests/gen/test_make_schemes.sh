#!/bin/sh
# `make schemes` in a copy of the project with a small catalogue: a new file needs no other edit,
# only what changed is rebuilt, and a false claim stops it.
set -eu
copy=$(mktemp -d)
trap 'rm -rf "$copy"' EXIT
cd "$1"
cp -R CMakeLists.txt Makefile bench cmake examples gen python runtime src support "$copy"
mkdir "$copy/schemes"
cp schemes/strang.lua schemes/ext4.lua schemes/lie.lua "$copy/schemes"
cd "$copy"
unset MAKEFLAGS MAKELEVEL BUILD

fail() {
    cat log
    echo "FAILED: $1"
    exit 1
}
build() {
    make schemes CMAKE_FLAGS='-DSPLITGEN_TESTS=OFF -DCMAKE_BUILD_TYPE=None' >log 2>&1
}

build || fail "the first build"

cat >"schemes/mon schéma.lua" <<'END'
return composition {order = 2, base = use "strang", gamma = {"1/3", "rest"}}
END
build || fail "a new scheme"
[ "$(grep -c Verifying log)" = 1 ] || fail "only the new scheme should be verified"
build/bin/bench_mon_sch_ma --steps 4 --json | grep -q '"evals_a": \?8' || fail "its benchmark"

sleep 1
echo "-- a remark" >>schemes/strang.lua
build || fail "an edited base"
[ "$(grep -c Verifying log)" = 3 ] || fail "the base and its two users should be verified"
! grep -q Building log || fail "the same code should not be compiled again"

sed -i 's/order = 2/order = 3/' "schemes/mon schéma.lua"
! build || fail "a false claim should stop the build"
grep -q 'claims order 3, but has order 2' log || fail "the refusal should be shown"

rm "schemes/mon schéma.lua"
build || fail "a removed scheme"
[ ! -L build/bin/bench_mon_sch_ma ] || fail "its benchmark should go with it"
build/bin/bench_lie --steps 4 --json | grep -q '"evals_a": \?4' || fail "each name has its scheme"
! build/bin/catalogue_bench 2>log || fail "the program needs a scheme's name"
