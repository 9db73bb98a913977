find_package(Catch2 REQUIRED)

option(SLUICE_TEST_AMALGAMATED "Build the tests with the single header in place of <sluice/sluice.hpp>" OFF)
if(SLUICE_TEST_AMALGAMATED)
    file(GLOB_RECURSE headers CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/include/*)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${headers})
    execute_process(COMMAND ${CMAKE_COMMAND} -DOUTPUT=${PROJECT_BINARY_DIR}/amalgamated/sluice/sluice.hpp
                            -P ${PROJECT_SOURCE_DIR}/cmake/amalgamate.cmake COMMAND_ERROR_IS_FATAL ANY)
    include_directories(BEFORE ${PROJECT_BINARY_DIR}/amalgamated)
endif()

find_path(SLUICE_DIRECTX_DIR directx/d3d12.h REQUIRED)
set(directx_include_dirs ${SLUICE_DIRECTX_DIR} ${SLUICE_DIRECTX_DIR}/wsl/stubs)

# Gives a test `#include "support/catch.hpp"`, the library, and a main.
add_library(sluice_catch STATIC support/catch_main.cpp)
target_include_directories(sluice_catch PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(sluice_catch PUBLIC sluice::sluice fmt::fmt Threads::Threads
                      $<IF:$<VERSION_LESS:${Catch2_VERSION},3>,Catch2::Catch2,Catch2::Catch2WithMain>)
target_compile_definitions(sluice_catch INTERFACE SLUICE_TESTS_DIR="${CMAKE_CURRENT_SOURCE_DIR}")

# sluice_add_test(NAME SOURCES... [ARGS ...]) builds the Catch2 program sluice_NAME_tests, and makes it the test NAME.
# Its label is `host`, for tests that need no device, until the caller sets another.
function(sluice_add_test name)
    cmake_parse_arguments(PARSE_ARGV 1 "" "" "" ARGS)
    add_executable(sluice_${name}_tests ${_UNPARSED_ARGUMENTS})
    target_link_libraries(sluice_${name}_tests PRIVATE sluice_catch)
    add_test(NAME ${name} COMMAND sluice_${name}_tests ${_ARGS})
    set_tests_properties(${name} PROPERTIES LABELS host)
endfunction()

file(GLOB unit_sources CONFIGURE_DEPENDS unit/*.cpp)
sluice_add_test(unit ${unit_sources})

file(GLOB model_sources CONFIGURE_DEPENDS model/*.cpp)
list(FILTER model_sources EXCLUDE REGEX "_test\\.cpp$")
add_library(sluice_model STATIC ${model_sources})
target_include_directories(sluice_model PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(sluice_model PUBLIC sluice::sluice fmt::fmt)
# The model is slow on purpose. It and its callers are the only tests that gain more by optimization than it costs.
target_compile_options(sluice_model PUBLIC $<$<CONFIG:,Debug>:-O1>)

file(GLOB property_sources CONFIGURE_DEPENDS model/*_test.cpp property/*.cpp)
sluice_add_test(property ${property_sources} ARGS ~[programs])
target_link_libraries(sluice_property_tests PRIVATE sluice_model)
# Two halves, which can run side by side.
add_test(NAME property.programs COMMAND sluice_property_tests [programs])
set_tests_properties(property.programs PROPERTIES LABELS host)

# For ThreadSanitizer: the unit tests tagged [threads], and the files with no tests, which are helpers.
add_executable(sluice_threads_tests EXCLUDE_FROM_ALL)
set_target_properties(sluice_threads_tests PROPERTIES UNITY_BUILD OFF EXPORT_COMPILE_COMMANDS OFF)
target_link_libraries(sluice_threads_tests PRIVATE sluice_catch)
foreach(source IN LISTS unit_sources)
    file(READ ${source} text)
    if(text MATCHES "\\[threads\\]" OR NOT text MATCHES TEST_CASE)
        target_sources(sluice_threads_tests PRIVATE ${source})
    endif()
endforeach()

file(GLOB lists CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(list IN LISTS lists)
    cmake_path(GET list PARENT_PATH folder)
    add_subdirectory(${folder})
endforeach()
