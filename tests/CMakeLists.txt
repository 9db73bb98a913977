find_package(Catch2 REQUIRED)

# Gives a test `#include "support/catch.hpp"`, the library, and a main.
add_library(sluice_catch STATIC support/catch_main.cpp)
target_include_directories(sluice_catch PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(sluice_catch PUBLIC sluice::sluice fmt::fmt Threads::Threads
                      $<IF:$<VERSION_LESS:${Catch2_VERSION},3>,Catch2::Catch2,Catch2::Catch2WithMain>)
target_compile_definitions(sluice_catch INTERFACE SLUICE_TESTS_DIR="${CMAKE_CURRENT_SOURCE_DIR}")

# sluice_add_test(NAME SOURCES...) builds the Catch2 program sluice_NAME_tests and registers it as the test NAME.
function(sluice_add_test name)
    add_executable(sluice_${name}_tests ${ARGN})
    target_link_libraries(sluice_${name}_tests PRIVATE sluice_catch)
    add_test(NAME ${name} COMMAND sluice_${name}_tests)
endfunction()

file(GLOB model_sources CONFIGURE_DEPENDS model/*.cpp)
if(model_sources)
    add_library(sluice_model STATIC ${model_sources})
    target_include_directories(sluice_model PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
    target_link_libraries(sluice_model PUBLIC sluice::sluice fmt::fmt)
endif()

file(GLOB unit_sources CONFIGURE_DEPENDS unit/*.cpp)
if(unit_sources)
    sluice_add_test(unit ${unit_sources})
endif()

file(GLOB property_sources CONFIGURE_DEPENDS property/*.cpp)
if(property_sources)
    sluice_add_test(property ${property_sources})
    target_link_libraries(sluice_property_tests PRIVATE sluice_model)
endif()

sluice_add_subdirectories(benchmarks device docs fuzz package portability)
