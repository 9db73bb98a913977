file(GLOB sources CONFIGURE_DEPENDS *.cpp)
sluice_add_test(submitter ${sources})
target_link_libraries(sluice_submitter_tests PRIVATE sluice_model)
