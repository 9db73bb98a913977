# Sets `out` to a target for the Vulkan headers: the project's own, else the SDK's or the system's. If there are none it
# adds nothing, since they may reach the compiler in some other way. No loader is needed.
function(sluice_find_vulkan_headers out)
    if(TARGET Vulkan::Headers)
        set(${out} Vulkan::Headers PARENT_SCOPE)
        return()
    endif()
    set(${out} sluice::vulkan_headers PARENT_SCOPE)
    if(TARGET sluice::vulkan_headers)
        return()
    endif()

    # Not cached as Vulkan_INCLUDE_DIR, which would decide the project's own search.
    find_path(sluice_fallback vulkan/vulkan_core.h HINTS ENV VULKAN_SDK PATH_SUFFIXES include Include NO_CACHE)
    if(Vulkan_INCLUDE_DIR)
        set(sluice_fallback "${Vulkan_INCLUDE_DIR}")
    elseif(NOT sluice_fallback)
        set(sluice_fallback "")
    endif()
    # The project may still define Vulkan::Headers, so each target that links sluice decides when it is generated.
    set(has_own "$<TARGET_EXISTS:Vulkan::Headers>")
    add_library(sluice::vulkan_headers INTERFACE IMPORTED GLOBAL)
    target_include_directories(sluice::vulkan_headers INTERFACE
                               "$<${has_own}:$<TARGET_PROPERTY:Vulkan::Headers,INTERFACE_INCLUDE_DIRECTORIES>>"
                               "$<$<NOT:${has_own}>:${sluice_fallback}>")
endfunction()
