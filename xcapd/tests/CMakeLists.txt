add_executable(xcapd_tests
    arguments_test.cpp configuration_test.cpp dictionary_test.cpp ini_test.cpp mask_test.cpp process_test.cpp
    queue_test.cpp)
target_compile_definitions(xcapd_tests PRIVATE XCAPD_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(xcapd_tests PRIVATE xcapd_parts GTest::gmock GTest::gtest_main)
gtest_discover_tests(xcapd_tests DISCOVERY_MODE PRE_TEST PROPERTIES LABELS unit TIMEOUT 60)
