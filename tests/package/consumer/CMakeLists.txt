cmake_minimum_required(VERSION 3.21)
project(consumer CXX)

if(ROUTE STREQUAL find_package)
    find_package(sluice 0.1 REQUIRED) # an earlier release
    find_package(sluice ${SLUICE} REQUIRED) # as when two of a project's parts ask
elseif(ROUTE MATCHES "add_subdirectory|own_headers_later")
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

add_executable(consumer main.cpp pass.cpp)
target_link_libraries(consumer PRIVATE sluice::sluice)

if(KIND STREQUAL built) # as the Vulkan-Headers project does
    add_library(own_headers INTERFACE)
    add_library(Vulkan::Headers ALIAS own_headers)
    target_include_directories(own_headers SYSTEM INTERFACE ${OWN})
elseif(KIND STREQUAL imported) # as find_package(Vulkan) does
    find_path(Vulkan_INCLUDE_DIR vulkan/vulkan_core.h HINTS ${OWN})
    add_library(Vulkan::Headers INTERFACE IMPORTED)
    target_include_directories(Vulkan::Headers INTERFACE ${Vulkan_INCLUDE_DIR})
endif()
if(KIND)
    target_link_libraries(consumer PRIVATE Vulkan::Headers)
    target_compile_definitions(consumer PRIVATE WANTS_ENGINE_HEADERS)
endif()
