# Sets `out` to a target for the Vulkan headers: the project's own, else the SDK's or the system's. If there are none it
# adds nothing, since they may reach the compiler in some other way. No loader is needed.
function(sluice_find_vulkan_headers out)
    if(TARGET Vulkan::Headers)
        set(${out} Vulkan::Headers PARENT_SCOPE)
        return()
    endif()
    set(${out} sluice::vulkan_headers PARENT_SCOPE)
    if(NOT TARGET sluice::vulkan_headers)
        add_library(sluice::vulkan_headers INTERFACE IMPORTED GLOBAL)
        # The project may still bring its own, so the choice waits for the end of its top-level file.
        cmake_language(DEFER DIRECTORY ${CMAKE_SOURCE_DIR} CALL sluice_choose_vulkan_headers)
    endif()
endfunction()

function(sluice_choose_vulkan_headers)
    if(TARGET Vulkan::Headers)
        get_target_property(sluice_folders Vulkan::Headers INTERFACE_INCLUDE_DIRECTORIES)
    elseif(Vulkan_INCLUDE_DIR) # from a find_package(Vulkan) in any folder
        set(sluice_folders "${Vulkan_INCLUDE_DIR}")
    else()
        find_path(sluice_folders vulkan/vulkan_core.h HINTS ENV VULKAN_SDK PATH_SUFFIXES include Include NO_CACHE)
    endif()
    if(sluice_folders)
        set_property(TARGET sluice::vulkan_headers PROPERTY INTERFACE_INCLUDE_DIRECTORIES "${sluice_folders}")
    endif()
endfunction()
