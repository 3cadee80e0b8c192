splitgen_test(manual)
# The manual's programs are compiled plainly, and cannot link a library built with sanitizers.
set_tests_properties(manual PROPERTIES LABELS unsanitized)
