find_package(benchmark REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(sluice_benchmarks ${sources})
target_link_libraries(sluice_benchmarks PRIVATE sluice::sluice benchmark::benchmark benchmark::benchmark_main)
# The same code and the same figures whatever the rest of the build uses.
target_compile_options(sluice_benchmarks PRIVATE -O2)
target_compile_definitions(sluice_benchmarks PRIVATE NDEBUG SLUICE_TESTS_DIR="${PROJECT_SOURCE_DIR}/tests")
set_target_properties(sluice_benchmarks PROPERTIES UNITY_BUILD OFF)
