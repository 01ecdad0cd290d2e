# The simulator shares no code with the client, so that one misreading of a standard cannot pass on both sides.
find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)

add_subdirectory(common)
add_subdirectory(card)
add_subdirectory(net)
add_subdirectory(conformance)
add_subdirectory(report)
add_subdirectory(run)

add_executable(xcapsim list.cpp main.cpp)
target_compile_definitions(xcapsim PRIVATE XCAPSIM_VERSION="${PROJECT_VERSION}")
target_link_libraries(xcapsim PRIVATE xcapsim_card xcapsim_conformance xcapsim_net xcapsim_report xcapsim_run CLI11::CLI11)
install(TARGETS xcapsim)

if(BUILD_TESTING)
    file(GLOB testSources CONFIGURE_DEPENDS tests/*.cpp)
    add_executable(xcapsim_tests ${testSources})
    target_compile_definitions(xcapsim_tests PRIVATE XCAPSIM_PROGRAM="$<TARGET_FILE:xcapsim>"
        XCAPSIM_RIG="${PROJECT_SOURCE_DIR}/tests/modems/rig")
    target_link_libraries(xcapsim_tests PRIVATE xcapsim_card xcapsim_conformance xcapsim_net xcapsim_run GTest::gtest_main)
    add_dependencies(xcapsim_tests xcapsim)
    gtest_discover_tests(xcapsim_tests DISCOVERY_MODE PRE_TEST)
    add_test(NAME SimVerdict.OnOtherUes
        COMMAND python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/tests/verdicts_test.py $<TARGET_FILE:xcapsim>)
endif()
