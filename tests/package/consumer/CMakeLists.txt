cmake_minimum_required(VERSION 3.21)
project(consumer CXX)

if(ROUTE STREQUAL find_package)
    find_package(sluice ${SLUICE} REQUIRED)
    find_package(sluice ${SLUICE} REQUIRED) # as when two of a project's parts ask
elseif(ROUTE STREQUAL add_subdirectory)
    add_subdirectory(${SLUICE} sluice)
else()
    include(FetchContent)
    FetchContent_Declare(sluice GIT_REPOSITORY ${SLUICE} GIT_TAG main)
    FetchContent_MakeAvailable(sluice)
endif()

if(sluice_SOURCE_DIR)
    get_directory_property(folders DIRECTORY ${sluice_SOURCE_DIR} SUBDIRECTORIES)
    get_directory_property(targets DIRECTORY ${sluice_SOURCE_DIR} BUILDSYSTEM_TARGETS)
    if(folders OR NOT targets STREQUAL sluice)
        message(FATAL_ERROR "sluice brought more than its library: ${targets} ${folders}")
    endif()
endif()

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE sluice::sluice)
