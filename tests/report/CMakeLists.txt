add_executable(sluice_report_page page.cpp)
target_link_libraries(sluice_report_page PRIVATE sluice::sluice)
target_include_directories(sluice_report_page PRIVATE ${CMAKE_CURRENT_SOURCE_DIR}/..)

add_test(NAME report COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/in_chromium $<TARGET_FILE:sluice_report_page>)
set_tests_properties(report PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 300)
