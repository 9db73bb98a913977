cmake_minimum_required(VERSION 3.21)

file(STRINGS include/sluice/version.hpp version_lines REGEX "^#define SLUICE_VERSION_(MAJOR|MINOR|PATCH) ")
string(REGEX MATCHALL "[0-9]+" version_numbers "${version_lines}")
list(JOIN version_numbers . version)
project(sluice VERSION ${version} DESCRIPTION "Automatic, minimal barriers for Vulkan" LANGUAGES CXX)

add_library(sluice INTERFACE)
add_library(sluice::sluice ALIAS sluice)
target_include_directories(sluice INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_compile_features(sluice INTERFACE cxx_std_20)

include(cmake/vulkan_headers.cmake)
sluice_find_vulkan_headers(vulkan_headers)
target_link_libraries(sluice INTERFACE $<BUILD_INTERFACE:${vulkan_headers}>)

option(SLUICE_INSTALL "Install sluice's headers and package files" ${PROJECT_IS_TOP_LEVEL})
if(SLUICE_INSTALL)
    include(cmake/install.cmake)
endif()

if(NOT PROJECT_IS_TOP_LEVEL)
    return()
endif()

option(BUILD_TESTING "Build the samples and the tests" ON)
option(SLUICE_SAMPLES_ONLY "With BUILD_TESTING, leave out the tests and what only they need" OFF)
if(BUILD_TESTING)
    enable_language(C) # for volk
    enable_testing()
    include(cmake/development.cmake)
    add_subdirectory(examples)
    if(NOT SLUICE_SAMPLES_ONLY)
        add_subdirectory(tests)
    endif()
endif()
