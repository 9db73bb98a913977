# These tests need Mesa's hardware drivers, so only tests/drivers/run builds and runs them.
find_package(ZLIB REQUIRED)
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "stand_ins")
add_executable(sluice_drivers_tests EXCLUDE_FROM_ALL ${sources})
target_link_libraries(sluice_drivers_tests PRIVATE sluice_catch sluice_stand_ins ZLIB::ZLIB)

# This part is always built, since clang-tidy needs its shaders.
add_library(sluice_stand_ins STATIC stand_ins.cpp)
target_include_directories(sluice_stand_ins PUBLIC ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(sluice_stand_ins PUBLIC examples_common)
sluice_add_shaders(sluice_stand_ins ${CMAKE_CURRENT_SOURCE_DIR})
