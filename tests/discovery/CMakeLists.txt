# The search for bearer, address and identity, in a network of the test's own. world.hpp shows how a test is written.
add_executable(discovery_tests name_server.cpp phone.cpp world.cpp
    after_403_test.cpp bearers_test.cpp identities_test.cpp random_test.cpp single_services_test.cpp)
target_include_directories(discovery_tests PRIVATE ../quirks)
target_link_libraries(discovery_tests PRIVATE system_harness xcapclient xcapsim_net GTest::gmock)
add_dependencies(discovery_tests xcapd xcapctl xcapsim)
gtest_discover_tests(discovery_tests DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES PROPERTIES LABELS system)
