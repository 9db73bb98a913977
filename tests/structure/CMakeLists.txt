# These read the library's source and the manual as text.
sluice_add_test(structure includes_test.cpp public_names.cpp reference_test.cpp usages_test.cpp)
set_tests_properties(structure PROPERTIES LABELS text)
