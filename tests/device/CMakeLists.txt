file(GLOB sources CONFIGURE_DEPENDS *.cpp)
sluice_add_test(device ${sources})
target_link_libraries(sluice_device_tests PRIVATE deferred_renderer)
sluice_add_shaders(sluice_device_tests ${CMAKE_CURRENT_SOURCE_DIR})
set_source_files_properties(allocator_test.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON) # it defines VMA_IMPLEMENTATION
# Again with the barriers that RADV gets.
set(as_radv SLUICE_DRIVER=3)
add_test(NAME device.as_radv COMMAND sluice_device_tests ~[canary]~[spellings])
set_tests_properties(device device.as_radv PROPERTIES LABELS device TIMEOUT 900)
set_tests_properties(device.as_radv PROPERTIES ENVIRONMENT ${as_radv})

# sluice_test_sample(TEST SAMPLE [ARGS...] [EXPECT regex] [STATUS exit status] [LAUNCHER command...])
function(sluice_test_sample test sample)
    cmake_parse_arguments(PARSE_ARGV 2 "" "" "EXPECT;STATUS" LAUNCHER)
    set(command ${_LAUNCHER} $<TARGET_FILE:sample_${sample}> ${_UNPARSED_ARGUMENTS})
    add_test(NAME sample_${test} COMMAND ${CMAKE_COMMAND} "-DCOMMAND=${command}" "-DEXPECT=${_EXPECT}"
                                         -DSTATUS=${_STATUS} -P ${CMAKE_CURRENT_SOURCE_DIR}/run_sample.cmake)
    set_tests_properties(sample_${test} PROPERTIES LABELS device TIMEOUT 300 SKIP_REGULAR_EXPRESSION "sample skipped")
endfunction()

sluice_test_sample(hello hello LAUNCHER ${CMAKE_COMMAND} -E env VK_ADD_LAYER_PATH=${SLUICE_LAYER_DIR} EXPECT ": right")
set(small --width 320 --height 140 --frames 3)
sluice_test_sample(deferred deferred ${small} EXPECT "shadow map\n +draws .*wrote deferred.png")
sluice_test_sample(deferred_plan deferred ${small} --plan --out planned.png EXPECT "pictures are identical")
sluice_test_sample(render_pass render_pass EXPECT "by region.*barriers for attachments: 0")
sluice_test_sample(queues queues EXPECT "release on queue 1.*waits for queue 1.*: 0 wrong")
sluice_test_sample(upload upload --frames 3 EXPECT "upload in one batch +2.0 +850.0 +1.0 .*: 0 wrong.*transfer family: 0 bytes wrong")

set(as_radv LAUNCHER ${CMAKE_COMMAND} -E env ${as_radv})
sluice_test_sample(deferred_as_radv deferred ${small} --plan --out as_radv.png ${as_radv}
                   EXPECT "SHADER_READ_ONLY_OPTIMAL -> COLOR_ATTACHMENT_OPTIMAL.*pictures are identical")
sluice_test_sample(render_pass_as_radv render_pass --out pass_as_radv.png ${as_radv}
                   EXPECT "barriers for attachments: 0")
sluice_test_sample(queues_as_radv queues ${as_radv} EXPECT ": 0 wrong")
sluice_test_sample(upload_as_radv upload --frames 3 ${as_radv} EXPECT ": 0 wrong.*transfer family: 0 bytes wrong")

sluice_test_sample(no_chip deferred --on navi21 STATUS 2 EXPECT "Start the sample with examples/run")
sluice_test_sample(unknown_option deferred --fast STATUS 2 EXPECT "unknown option '--fast'")
sluice_test_sample(missing_value deferred --out STATUS 2 EXPECT "--out needs a value")
sluice_test_sample(bad_number deferred --frames 3x STATUS 2 EXPECT "from 1 to 256, not '3x'")
sluice_test_sample(missing_folder deferred --out no/such/a.png STATUS 2 EXPECT "no folder 'no/such'")

find_program(SLUICE_XVFB_RUN xvfb-run)
if(TARGET sample_window AND SLUICE_XVFB_RUN)
    sluice_test_sample(window window --frames 40 --resize 10 LAUNCHER ${SLUICE_XVFB_RUN} --auto-servernum
                       EXPECT "640 x 360.*480 x 400.*560 x 240.*640 x 360.*presented 40 frames")
    sluice_test_sample(window_as_radv window --frames 12 --resize 5 ${as_radv} ${SLUICE_XVFB_RUN} --auto-servernum
                       EXPECT "presented 12 frames")
    # Two that start at once can pick the same display.
    set_tests_properties(sample_window sample_window_as_radv PROPERTIES RESOURCE_LOCK display)
else()
    add_test(NAME sample_window COMMAND ${CMAKE_COMMAND} "-DMISSING=GLFW or xvfb-run"
                                        -P ${CMAKE_CURRENT_SOURCE_DIR}/run_sample.cmake)
    set_tests_properties(sample_window PROPERTIES LABELS device SKIP_REGULAR_EXPRESSION "sample skipped")
endif()

# Every barrier of every sample has a reason, and the only advice is the one that deferred --plan follows.
set(no_advice "pieces of advice: 0. barriers without a reason: 0 of [1-9]")
set(plan_advice "advice: A plan would save[^\n]*\npieces of advice: 1. barriers without a reason: 0 of")
sluice_test_sample(deferred_advice deferred ${small} --plan --advice --out advised.png --report deferred.html
                   EXPECT "${plan_advice}.*wrote deferred.html.*${no_advice}")
sluice_test_sample(render_pass_advice render_pass --advice --out advised_pass.png EXPECT ${no_advice})
sluice_test_sample(queues_advice queues --advice EXPECT ${no_advice})
sluice_test_sample(upload_advice upload --advice --buffers 40 --textures 5 EXPECT "${no_advice}.*${no_advice}.*${no_advice}")
if(TARGET sample_window AND SLUICE_XVFB_RUN)
    sluice_test_sample(window_advice window --advice --frames 12 --resize 5 EXPECT ${no_advice}
                       LAUNCHER ${SLUICE_XVFB_RUN} --auto-servernum)
    set_tests_properties(sample_window_advice PROPERTIES RESOURCE_LOCK display)
endif()
