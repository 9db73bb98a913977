# Sets `out` to a target for the Vulkan headers: the project's own if it has one, else the SDK's or the system's.
# Sets it to nothing if there are none, since they may reach the compiler in some other way. No loader is needed.
function(sluice_find_vulkan_headers out)
    set(${out} "" PARENT_SCOPE)
    if(TARGET Vulkan::Headers)
        set(${out} Vulkan::Headers PARENT_SCOPE)
        return()
    endif()
    find_path(Vulkan_INCLUDE_DIR vulkan/vulkan_core.h HINTS ENV VULKAN_SDK PATH_SUFFIXES include Include)
    if(NOT Vulkan_INCLUDE_DIR)
        return()
    endif()
    # Not named Vulkan::Headers, which the project may still want to define after this.
    if(NOT TARGET sluice::vulkan_headers)
        add_library(sluice::vulkan_headers INTERFACE IMPORTED GLOBAL)
        target_include_directories(sluice::vulkan_headers INTERFACE "${Vulkan_INCLUDE_DIR}")
    endif()
    set(${out} sluice::vulkan_headers PARENT_SCOPE)
endfunction()
