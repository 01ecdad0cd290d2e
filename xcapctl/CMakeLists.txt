find_package(nlohmann_json 3 REQUIRED)

# Not libxcapclient: loading libcurl and OpenSSL would triple the time that a call takes.
add_library(xcapctl_core STATIC
    at/interpreter.cpp at/modem.cpp at/modem_lines.cpp at/port.cpp at/routing.cpp at/services.cpp at/syntax.cpp
    commands/apply.cpp commands/at.cpp commands/command.cpp commands/diagnostics.cpp commands/documents.cpp
    commands/invocation.cpp commands/line.cpp commands/lists.cpp commands/monitor.cpp commands/services.cpp
    daemon/daemon.cpp daemon/messages.cpp
    input/arguments.cpp input/password_prompt.cpp input/time_spelling.cpp
    output/progress.cpp output/status_view.cpp output/terminal.cpp
    failure.cpp files.cpp service_name.cpp times.cpp)
target_include_directories(xcapctl_core PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
# For expat, as in libxcapclient/src/xml.
target_compile_options(xcapctl_core PRIVATE -Wno-deprecated-declarations)
target_link_libraries(xcapctl_core
    PUBLIC xcap_bus xcap_os xcap_text nlohmann_json::nlohmann_json
    PRIVATE xcap_encoding PkgConfig::EXPAT ${UNISTRING_LIBRARY} fmt::fmt Threads::Threads)

add_executable(xcapctl main.cpp)
target_compile_definitions(xcapctl_core PUBLIC XCAPCTL_VERSION="${PROJECT_VERSION}")
target_link_libraries(xcapctl PRIVATE xcapctl_core)
install(TARGETS xcapctl)

if(BUILD_TESTING)
    file(GLOB test_sources CONFIGURE_DEPENDS tests/*.cpp)
    add_executable(xcapctl_tests ${test_sources})
    target_link_libraries(xcapctl_tests PRIVATE xcapctl_core GTest::gmock GTest::gtest_main)
    gtest_discover_tests(xcapctl_tests DISCOVERY_MODE PRE_TEST PROPERTIES LABELS unit)
endif()
