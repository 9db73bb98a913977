# SLUICE_LAYER_DIR holds the manifests of the layers that the samples and the device tests load, and they put it
# first in the loader's search path. Distributions' validation layers miss hazards and report correct code, so unless
# the system's is recent, the folder gets a manifest for Chromium's build of the layer (see setup.sh).
set(SLUICE_LAYER_DIR ${PROJECT_BINARY_DIR}/layers)
add_library(sluice_layers INTERFACE)
target_compile_definitions(sluice_layers INTERFACE SLUICE_LAYER_DIR="${SLUICE_LAYER_DIR}")

set(manifest ${SLUICE_LAYER_DIR}/VkLayer_khronos_validation.json)
file(MAKE_DIRECTORY ${SLUICE_LAYER_DIR})
execute_process(COMMAND bash -c "source cmake/setup.sh && has_recent_validation_layer"
                WORKING_DIRECTORY ${PROJECT_SOURCE_DIR} RESULT_VARIABLE no_recent_layer)
find_file(layer_library libVkLayer_khronos_validation.so PATHS ${SLUICE_LAYER_DIR} /usr/lib/chromium
          NO_DEFAULT_PATH NO_CACHE)
if(no_recent_layer AND layer_library)
    configure_file(${CMAKE_CURRENT_LIST_DIR}/validation_layer.json.in ${manifest} @ONLY)
else()
    file(REMOVE ${manifest})
endif()
