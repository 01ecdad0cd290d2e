file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(modemd_tests ${sources})
target_link_libraries(modemd_tests PRIVATE modemd_parts GTest::gtest_main)
gtest_discover_tests(modemd_tests DISCOVERY_MODE PRE_TEST)
