splitgen_test(exact sg_problems PkgConfig::FFTW PkgConfig::MPFR)
splitgen_test(benchmarks sg_problems sg_catalogue)
splitgen_test(bench_program sg_common PkgConfig::JANSSON)
add_subdirectory(solve)
