#!/usr/bin/env bash
# The SUNDIALS example, from an installed tree that was moved.
. "$(dirname "$0")/common.sh"
[ -n "$sundials_prefix" ] || skip "there is no SUNDIALS 7.2 or later; .ci/sundials installs one"
install_and_move
run_example "$prefix/share/splitgen/examples/sundials" splitting_step \
    -DCMAKE_PREFIX_PATH="$prefix;$sundials_prefix"
