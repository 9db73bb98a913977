if(NOT SLUICE_FUZZ)
    return()
endif()

# The library is header-only, so the driver's files carry it and get the coverage. The model needs none.
file(GLOB driver_sources CONFIGURE_DEPENDS ../property/*.cpp)
list(FILTER driver_sources EXCLUDE REGEX "(_test|/seeds)\\.cpp$")

add_executable(sluice_fuzz fuzz.cpp ${driver_sources})
# The bytes are choices, never values that a comparison could reveal, so tracing comparisons only costs time.
target_compile_options(sluice_fuzz PRIVATE -fsanitize=fuzzer -fno-sanitize-coverage=trace-cmp)
target_link_options(sluice_fuzz PRIVATE -fsanitize=fuzzer)
target_link_libraries(sluice_fuzz PRIVATE sluice_model)

add_test(NAME fuzz COMMAND sluice_fuzz -seed=1 -runs=2000 -max_len=1600 -len_control=0)
set_tests_properties(fuzz PROPERTIES LABELS fuzz)
