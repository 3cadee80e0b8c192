#!/bin/sh
# No two of these archives or objects define one name. The linker would take either without a word.
set -eu
symbols=$(nm -A -g --defined-only "$@")
echo "$symbols" | grep -q ' T sg_solver_create$'
echo "$symbols" | awk 'NF > 2 && $(NF - 1) ~ /^[TDBR]$/ && $NF !~ /^_/ {
    sub(/:[0-9a-f]*$/, "", $1)
    if ($NF in home) { print $NF " is defined in " home[$NF] " and in " $1; clashes++ }
    home[$NF] = $1
} END { exit clashes > 0 }'
