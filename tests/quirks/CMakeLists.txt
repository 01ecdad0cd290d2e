# The library against the simulated network, both in one process, so that thousands of servers can be tried.
add_executable(quirk_tests effects.cpp modem_thread.cpp quirks_test.cpp trial.cpp)
target_link_libraries(quirk_tests PRIVATE xcapclient xcapsim_card xcapsim_net GTest::gtest_main)
gtest_discover_tests(quirk_tests DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES)
