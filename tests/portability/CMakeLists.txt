sluice_add_test(d3d12 d3d12_test.cpp)
target_include_directories(sluice_d3d12_tests SYSTEM PRIVATE ${directx_include_dirs})

# volk's globals have the names of the loader's functions, so the two can't share a program.
find_package(Vulkan REQUIRED)
sluice_add_test(loader loader_test.cpp vulkan_hpp_test.cpp)
target_link_libraries(sluice_loader_tests PRIVATE Vulkan::Vulkan)
target_compile_options(sluice_loader_tests PRIVATE -O0)

sluice_add_test(volk_table volk_table_test.cpp)
target_link_libraries(sluice_volk_table_tests PRIVATE examples_common)

set_tests_properties(loader volk_table PROPERTIES LABELS device)

# Catch2 doesn't compile after those macros, so this is a plain program.
add_executable(sluice_after_macros after_macros.cpp)
target_link_libraries(sluice_after_macros PRIVATE sluice::sluice fmt::fmt)
add_test(NAME after_macros COMMAND sluice_after_macros)

# Otherwise GCC marks a module that has an inline variable as never to be unloaded.
add_library(sluice_plugin MODULE plugin.cpp)
target_link_libraries(sluice_plugin PRIVATE sluice::sluice)
target_compile_options(sluice_plugin PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fno-gnu-unique>)
sluice_add_test(unload unload_test.cpp)
target_link_libraries(sluice_unload_tests PRIVATE ${CMAKE_DL_LIBS})
target_compile_definitions(sluice_unload_tests PRIVATE SLUICE_PLUGIN="$<TARGET_FILE:sluice_plugin>")
add_dependencies(sluice_unload_tests sluice_plugin)

add_test(NAME diagnostics COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/diagnostics)
set_tests_properties(diagnostics PROPERTIES ENVIRONMENT CXX=${CMAKE_CXX_COMPILER})
