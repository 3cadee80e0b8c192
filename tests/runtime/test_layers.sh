#!/bin/sh
# Each folder of the runtime includes only itself and those before it in this list.
set -eu
order='splitgen core expr equation features spaces steppers integrators methods splitting shocks noise
       plan run study ensemble simulation solver mpi'
cd "$1"
includes=$(grep -r '^#include "[a-z_]*/' -- */)
echo "$includes" | awk -F '[/"]' -v order="$(echo $order)" '
    BEGIN { count = split(order, folder, " "); for (i = 1; i <= count; i++) rank[folder[i]] = i }
    {
        split($0, quoted, "\""); split(quoted[2], path, "/")
        if (!($1 in rank) || !(path[1] in rank) || rank[path[1]] > rank[$1]) {
            print "out of order: " $0
            faults++
        }
    }
    END { exit faults > 0 }'
