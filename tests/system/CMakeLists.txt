# The real programs, on a private bus and in a private network. harness/harness.hpp shows how a test is written.
find_package(LibXml2 REQUIRED)
find_package(nlohmann_json 3 REQUIRED)
pkg_check_modules(SYSTEMD REQUIRED IMPORTED_TARGET libsystemd)

file(GLOB sources CONFIGURE_DEPENDS harness/*.cpp)
add_library(system_harness STATIC ${sources})
target_include_directories(system_harness PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(system_harness
    PUBLIC XCAPD_PCSC=$<BOOL:${XCAPD_PCSC}> PRIVATE XCAPD_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_compile_definitions(system_harness PUBLIC XCAPD_POLKIT=$<BOOL:${XCAPD_POLKIT}>)
target_link_libraries(system_harness PUBLIC GTest::gtest fmt::fmt
    PRIVATE LibXml2::LibXml2 nlohmann_json::nlohmann_json PkgConfig::SYSTEMD Threads::Threads)
if(XCAPD_PCSC)
    target_link_libraries(system_harness PUBLIC PkgConfig::PCSC)
endif()

set(subjects cards clients daemon labs network services xcapctl)
list(TRANSFORM subjects APPEND /*.cpp)
file(GLOB sources CONFIGURE_DEPENDS ${subjects})
add_executable(system_tests ${sources})
target_link_libraries(system_tests PRIVATE system_harness xcapclient)
add_dependencies(system_tests xcapd xcapctl xcapsim)
gtest_discover_tests(system_tests DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES PROPERTIES LABELS system)

# The daemon's owner of lines, in the test's own process.
add_executable(lines_tests lines/lines_test.cpp lines/party.cpp)
target_link_libraries(lines_tests PRIVATE system_harness xcapd_parts GTest::gmock PkgConfig::SYSTEMD)
add_dependencies(lines_tests xcapsim)
gtest_discover_tests(lines_tests DISCOVERY_MODE PRE_TEST PROPERTIES LABELS system)

# Random timed rules and calls, judged by a second reading of the standards.
add_executable(periods_tests periods/judge.cpp periods/periods_test.cpp periods/rules.cpp)
target_link_libraries(periods_tests PRIVATE system_harness)
add_dependencies(periods_tests xcapd xcapctl xcapsim)
gtest_discover_tests(periods_tests DISCOVERY_MODE PRE_TEST PROPERTIES LABELS system)

# system_tests_TOPIC builds TOPIC_test.cpp alone, for a quick turn.
if(NOT CMAKE_UNITY_BUILD)
    foreach(source IN LISTS sources)
        string(REGEX REPLACE "^.*/|(_test)?\\.cpp$" "" topic ${source})
        add_executable(system_tests_${topic} EXCLUDE_FROM_ALL ${source})
        target_link_libraries(system_tests_${topic} PRIVATE system_harness xcapclient)
        add_dependencies(system_tests_${topic} xcapd xcapctl xcapsim)
    endforeach()
endif()
