#!/bin/sh
# Usage: test_symbols.sh SHARED STATIC. The runtime exports only sg_ names, and its own code calls
# nothing that prints or exits.
set -eu
exported=$(nm -D --defined-only "$1")
imported=$(nm --undefined-only "$2")
echo "$exported" | grep -q ' sg_solver_create$'
if echo "$exported" | grep -v ' sg_'; then
    exit 1
fi
if echo "$imported" | grep -E ' (__)?(v?f?printf|f?puts|putchar|fwrite|perror|_?exit|abort|assert_fail)(_chk)?(@|$)'; then
    exit 1
fi
