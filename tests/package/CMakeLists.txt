foreach(route find_package add_subdirectory own_headers_later fetch_content copied_folder single_header pkg_config)
    add_test(NAME package.${route} COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/consume.sh ${route} ${PROJECT_VERSION})
    set_tests_properties(package.${route} PROPERTIES LABELS package ENVIRONMENT CXX=${CMAKE_CXX_COMPILER})
endforeach()
