pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET GLOBAL jansson)
pkg_check_modules(LAPACKE REQUIRED IMPORTED_TARGET GLOBAL lapacke)
pkg_check_modules(MPFR REQUIRED IMPORTED_TARGET GLOBAL mpfr)

add_subdirectory(support)
