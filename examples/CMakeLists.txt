find_package(ZLIB REQUIRED)
find_program(SLUICE_GLSLANG NAMES glslangValidator glslang HINTS ENV VULKAN_SDK PATH_SUFFIXES bin REQUIRED)

# Compiles FOLDER/shaders/* for a target. After `#include "shaders.hpp"`, blur.comp is the array `shaders::blur_comp`.
function(sluice_add_shaders target folder)
    set(shared ${PROJECT_SOURCE_DIR}/examples/common/shaders)
    set(output ${CMAKE_CURRENT_BINARY_DIR}/${target}_shaders)
    file(GLOB sources CONFIGURE_DEPENDS ${folder}/shaders/* ${shared}/*)
    set(includes ${sources})
    list(FILTER includes INCLUDE REGEX "\\.glsl$")
    list(FILTER sources EXCLUDE REGEX "\\.glsl$")
    set(arrays "")
    foreach(source IN LISTS sources)
        get_filename_component(name ${source} NAME)
        add_custom_command(OUTPUT ${output}/${name}.inc DEPENDS ${source} ${includes} VERBATIM
                           COMMAND ${SLUICE_GLSLANG} --quiet --target-env vulkan1.2 -x -o ${output}/${name}.inc ${source})
        target_sources(${target} PRIVATE ${output}/${name}.inc)
        string(MAKE_C_IDENTIFIER ${name} identifier)
        string(APPEND arrays "constexpr uint32_t ${identifier}[] = {\n#include \"${name}.inc\"\n};\n")
    endforeach()
    file(CONFIGURE OUTPUT ${output}/shaders.hpp CONTENT "#pragma once\n#include <cstdint>\nnamespace shaders {\n${arrays}}\n")
    target_include_directories(${target} SYSTEM PRIVATE ${output})
endfunction()

add_library(queue_layer MODULE common/queue_layer/queue_layer.cpp)
target_link_libraries(queue_layer PRIVATE ${vulkan_headers} Threads::Threads)
file(GENERATE OUTPUT ${SLUICE_LAYER_DIR}/VkLayer_sluice_three_queues.json INPUT common/queue_layer/manifest.json.in)

file(GLOB common_sources CONFIGURE_DEPENDS common/*.cpp)
add_library(examples_common STATIC ${common_sources})
target_include_directories(examples_common PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(examples_common PUBLIC sluice::sluice sluice_volk fmt::fmt Threads::Threads
                      PRIVATE sluice_layers ZLIB::ZLIB)
target_compile_definitions(examples_common PUBLIC VK_NO_PROTOTYPES) # so that volk may be included after sluice
add_dependencies(examples_common queue_layer)

# The deferred sample's renderer is a library, since tests run it too.
file(GLOB renderer_sources CONFIGURE_DEPENDS deferred/renderer/*.cpp)
add_library(deferred_renderer STATIC ${renderer_sources})
target_link_libraries(deferred_renderer PUBLIC examples_common)
sluice_add_shaders(deferred_renderer ${CMAKE_CURRENT_SOURCE_DIR}/deferred/renderer)

# Each folder NAME with a main.cpp is a sample: the target sample_NAME, built from its sources and shaders.
# tests/device runs them.
file(GLOB mains CONFIGURE_DEPENDS */main.cpp)
foreach(main IN LISTS mains)
    get_filename_component(folder ${main} DIRECTORY)
    get_filename_component(name ${folder} NAME)
    if(name STREQUAL window AND NOT TARGET glfw)
        continue()
    endif()
    file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
    add_executable(sample_${name} ${sources})
    set_target_properties(sample_${name} PROPERTIES OUTPUT_NAME ${name} RUNTIME_OUTPUT_DIRECTORY ${name})
    target_link_libraries(sample_${name} PRIVATE examples_common)
    sluice_add_shaders(sample_${name} ${folder})
endforeach()

# It stands alone, so that it can be copied out. VK_ADD_LAYER_PATH tells it of the validation layer.
add_executable(sample_hello hello/hello.cpp)
set_target_properties(sample_hello PROPERTIES OUTPUT_NAME hello RUNTIME_OUTPUT_DIRECTORY hello)
target_link_libraries(sample_hello PRIVATE sluice::sluice sluice_volk)

target_link_libraries(sample_deferred PRIVATE deferred_renderer)
if(TARGET sample_window)
    target_link_libraries(sample_window PRIVATE glfw)
endif()
