# Random documents and requests, judged by a second reading of the standards on another XML parser.
find_package(LibXml2 REQUIRED)
find_package(rapidcheck REQUIRED)

add_executable(property_tests calls.cpp calls_test.cpp edit_test.cpp judge.cpp own_rule_test.cpp run.cpp trial.cpp)
target_link_libraries(property_tests PRIVATE xcap_simservs rapidcheck LibXml2::LibXml2 fmt::fmt GTest::gtest_main)
gtest_discover_tests(property_tests DISCOVERY_MODE PRE_TEST PROPERTIES LABELS unit)
