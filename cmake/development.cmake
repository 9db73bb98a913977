# What the samples and the tests share. A consumer of the library never reads this file.
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT MSVC)
    # Vulkan's structs are meant to be initialized in part.
    add_compile_options(-Wall -Wextra -Wno-missing-field-initializers)
endif()

find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
find_package(glfw3 QUIET) # only the window sample needs it

# Debian ships volk as a header and a source file, with no CMake package.
find_path(SLUICE_VOLK_DIR volk.c HINTS ENV VULKAN_SDK PATH_SUFFIXES include include/volk Include/Volk REQUIRED)
add_library(sluice_volk STATIC ${SLUICE_VOLK_DIR}/volk.c)
target_include_directories(sluice_volk SYSTEM PUBLIC ${SLUICE_VOLK_DIR})
target_link_libraries(sluice_volk PUBLIC ${vulkan_headers} ${CMAKE_DL_LIBS})

include(${CMAKE_CURRENT_LIST_DIR}/validation_layer.cmake)
