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
