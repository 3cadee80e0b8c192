#!/usr/bin/env bash
# splitgen_add_schemes rebuilds what changed, stops at a false claim, and refuses a bad call.
. "$(dirname "$0")/common.sh"
install_and_move

mkdir -p "my project/schémas"
cd "my project"
echo 'return use "base"' >"schémas/2 stép.lua"
cat >main.c <<'END'
#include "sg_2_st_p.h"
#include "sgf_ml62.h"
#include <stdio.h>
int main(void) { printf("%d %d\n", SG_2_ST_P_ORDER, SGF_ML62_ORDER); }
END
cat >CMakeLists.txt <<'END'
cmake_minimum_required(VERSION 3.10)
project(user C)
find_package(splitgen 0.1 REQUIRED)
add_library(steppers INTERFACE)
add_executable(main main.c)
target_link_libraries(main steppers)
splitgen_add_schemes(steppers ml62 ml62 PRECISION float)
add_subdirectory(schémas)
END
echo 'splitgen_add_schemes(main "2 stép.lua" ${MORE})' >schémas/CMakeLists.txt

# base ORDER FLOWS, in a file that the scheme only uses.
base() {
    echo "return splitting {order = $1, flows = {$2}}" >schémas/base.lua
}

generators=("Unix Makefiles")
command -v ninja >/dev/null && generators+=(Ninja)
for generator in "${generators[@]}"; do
    rm -rf build
    base 1 '{"A", 1}, {"B", 1}'
    quietly cmake -S . -B build -G "$generator" -DCMAKE_PREFIX_PATH="$prefix"
    quietly cmake --build build
    [ "$(build/main)" = "1 2" ] || fail "$generator: the first build"

    quietly cmake --build build
    if grep -E 'Verifying|Building' "$scratch/log"; then
        fail "$generator: an idle build did work"
    fi

    base 2 '{"A", 0.5}, {"B", 1}, {"A", 0.5}'
    quietly cmake --build build
    [ "$(build/main)" = "2 2" ] || fail "$generator: a changed file was not emitted again"

    base 3 '{"A", 0.5}, {"B", 1}, {"A", 0.5}'
    refused "has order 2" cmake --build build
    refused "has order 2" cmake --build build
done

refused "would both become sg_2_st_p.h" cmake build -DMORE=2_st_p.lua
refused "not 'half'" cmake build "-DMORE=PRECISION;half"
refused "not 'cobol'" cmake build "-DMORE=EMIT;cobol"
base 1 '{"A", 1}, {"B", 1}'
quietly cmake build -DMORE=strnag
refused "did you mean strang" cmake --build build
