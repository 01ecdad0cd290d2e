file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(modemd_tests ${sources})
target_link_libraries(modemd_tests PRIVATE modemd_parts GTest::gtest_main)
gtest_discover_tests(modemd_tests DISCOVERY_MODE PRE_TEST)

# A program of its own, since it replaces socket calls. Its stand-in is built apart: xcapsim also has a card/apdu.hpp.
add_library(qrtr_stand_in OBJECT qrtr/stand_in.cpp)
target_link_libraries(qrtr_stand_in PRIVATE xcapsim_card)
add_executable(qrtr_tests qrtr/qrtr_test.cpp)
target_link_libraries(qrtr_tests PRIVATE qrtr_stand_in modemd_parts GTest::gtest_main)
set_target_properties(qrtr_tests PROPERTIES ENABLE_EXPORTS ON)
gtest_discover_tests(qrtr_tests DISCOVERY_MODE PRE_TEST)
