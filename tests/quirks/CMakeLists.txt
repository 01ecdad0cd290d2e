# The library against the simulated network, both in one process, so that thousands of servers can be tried.
add_executable(quirk_tests effects.cpp modem_thread.cpp quirks_test.cpp random_test.cpp trial.cpp)
target_include_directories(quirk_tests PRIVATE $<TARGET_PROPERTY:xcap_config,INTERFACE_INCLUDE_DIRECTORIES>)
target_link_libraries(quirk_tests PRIVATE xcapclient xcapsim_card xcapsim_net GTest::gtest_main)
gtest_discover_tests(quirk_tests DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES)

# The same with a card and a modem that are lent by agents.
add_executable(agent_tests bearer_search_test.cpp card_agents_test.cpp)
target_link_libraries(agent_tests PRIVATE xcapclient xcapsim_card xcapsim_net GTest::gmock GTest::gtest_main)
target_compile_definitions(agent_tests PRIVATE XCAPD_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
gtest_discover_tests(agent_tests DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES)
