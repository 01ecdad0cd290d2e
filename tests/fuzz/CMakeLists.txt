# One program holds every target: libFuzzer's under the fuzz preset, and otherwise a test that replays the corpora.
find_package(nlohmann_json 3 REQUIRED)
file(GLOB targets CONFIGURE_DEPENDS *_target.cpp)
get_property(layers GLOBAL PROPERTY XCAP_LAYERS)

# The programs' parsers are compiled again here, since their own targets would bring in D-Bus.
set(parsers
    xcapd/config/daemon_configuration.cpp xcapd/config/ini.cpp xcapd/config/line_configuration.cpp
    xcapctl/at/interpreter.cpp xcapctl/at/services.cpp
    xcapctl/at/modem_lines.cpp xcapctl/at/routing.cpp xcapctl/at/syntax.cpp xcapctl/failure.cpp
    xcapctl/service_name.cpp xcapctl/input/time_spelling.cpp xcapctl/times.cpp)
list(TRANSFORM parsers PREPEND ${PROJECT_SOURCE_DIR}/)
list(APPEND targets ${parsers})
include_directories(${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/common/bus ${PROJECT_SOURCE_DIR}/xcapctl)
include_directories(${PROJECT_SOURCE_DIR}/xcapd) # last: both programs have a failure.hpp
if(XCAPD_SIMULATOR)
    add_compile_definitions(XCAPD_SIMULATOR)
    list(APPEND layers xcapsim_report)
endif()

if(CMAKE_CXX_FLAGS MATCHES "fuzzer-no-link")
    add_executable(fuzzer targets.cpp ${targets})
    target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)
    target_link_libraries(fuzzer PRIVATE ${layers} fmt::fmt nlohmann_json::nlohmann_json)
else()
    add_executable(fuzz_replay replay_test.cpp targets.cpp ${targets})
    target_compile_definitions(fuzz_replay PRIVATE XCAPD_CORPUS="${CMAKE_CURRENT_SOURCE_DIR}/corpus")
    target_link_libraries(fuzz_replay PRIVATE ${layers} fmt::fmt nlohmann_json::nlohmann_json GTest::gtest_main)
    gtest_discover_tests(fuzz_replay DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES PROPERTIES LABELS unit)
endif()
