#!/usr/bin/env bash
# An installed tree serves the short paper in Python, and the C examples of docs/libraries.md.
. "$(dirname "$0")/common.sh"
install_and_move

PYTHONPATH="$prefix/lib/python3/dist-packages" MPLCONFIGDIR="$scratch" \
    "$python" -B "$prefix/share/splitgen/examples/paper/short_paper.py" paper | tee log
[ "$(grep -c 'observed order' log)" = 8 ] || fail "the paper lacks some of its runs"
grep -q '0\.0792036964' paper/coefficients.tex
for figure in ranking henon_heiles breather; do
    grep -q '^%%EOF' paper/$figure.pdf
done

mkdir user
for name in verdict decay; do
    sed -n "/^\/\* $name.c /,/^\`\`\`/p" "$source_folder/docs/libraries.md" | sed '$d' >user/$name.c
done
cat >user/CMakeLists.txt <<'END'
cmake_minimum_required(VERSION 3.21)
project(user C)
find_package(splitgen REQUIRED COMPONENTS generator solve)
add_executable(verdict verdict.c)
target_link_libraries(verdict splitgen::generator)
add_executable(decay decay.c)
target_link_libraries(decay splitgen::solve)
END
quietly cmake -S user -B build -DCMAKE_PREFIX_PATH="$prefix"
quietly cmake --build build
diff <(build/verdict) <("$prefix/bin/splitgen" show ml62 --json --degrees 2)
refused "did you mean strang" build/verdict strnag
[ "$(build/decay)" = "u = 0.367879" ] || fail "decay.c does not give 1/e"
