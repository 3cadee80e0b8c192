#!/usr/bin/env bash
# The .deb names what it needs, and its contents build an example and run a benchmark.
. "$(dirname "$0")/common.sh"
command -v dpkg-deb >/dev/null || skip "this system has no dpkg"

quietly cpack --config "$build_folder/CPackConfig.cmake" -B "$scratch/package"
for library in libmpfr liblua libsleef; do # FFTW is linked in
    dpkg-deb --field package/splitgen_*.deb Depends | grep -F $library >/dev/null ||
        fail "the package does not depend on $library"
done
dpkg-deb --extract package/splitgen_*.deb root
for library in libnetcdf libhdf5; do
    if grep -qa "/usr/lib/.*/${library}[a-z_]*\.so" root/usr/bin/splitsolve; then
        dpkg-deb --field package/splitgen_*.deb Recommends | grep -F $library >/dev/null ||
            fail "the package does not recommend $library, which splitsolve loads"
    fi
done

test -s root/usr/share/man/man1/splitgen.1
run_example root/usr/share/splitgen/examples/burgers burgers -DCMAKE_PREFIX_PATH="$scratch/root/usr"
quietly root/usr/bin/splitgen bench ml62 --steps 2,4
