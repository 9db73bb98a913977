# Compiles the ```cpp blocks of every page. They are never linked or run.
file(GLOB pages CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/docs/*.md)
file(GLOB contexts CONFIGURE_DEPENDS context/*.hpp)
add_custom_target(sluice_docs)
foreach(page IN LISTS pages)
    cmake_path(GET page STEM name)
    add_custom_command(OUTPUT ${name}.cpp
                       COMMAND ${CMAKE_COMMAND} -DPAGE=${page} -DOUTPUT=${name}.cpp
                               -P ${CMAKE_CURRENT_SOURCE_DIR}/extract.cmake
                       DEPENDS ${page} ${contexts} extract.cmake VERBATIM)
    add_library(sluice_docs_${name} OBJECT EXCLUDE_FROM_ALL ${name}.cpp)
    set_target_properties(sluice_docs_${name} PROPERTIES UNITY_BUILD OFF EXPORT_COMPILE_COMMANDS OFF)
    target_include_directories(sluice_docs_${name} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
    target_include_directories(sluice_docs_${name} SYSTEM PRIVATE ${SLUICE_VOLK_DIR} ${directx_include_dirs})
    target_link_libraries(sluice_docs_${name} PRIVATE sluice::sluice fmt::fmt)
    target_compile_options(sluice_docs_${name} PRIVATE -fsyntax-only -Wno-unused -Wno-unused-parameter)
    add_dependencies(sluice_docs sluice_docs_${name})
endforeach()

add_test(NAME docs COMMAND ${CMAKE_COMMAND} --build ${PROJECT_BINARY_DIR} --target sluice_docs)
