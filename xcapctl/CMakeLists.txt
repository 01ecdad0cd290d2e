find_package(CLI11 REQUIRED)
find_package(nlohmann_json 3 REQUIRED)

# Not libxcapclient: loading libcurl and OpenSSL would triple the time that a call takes. Nor its XML layer, which
# brings OpenSSL and tinyxml2 along when it is compiled as one file. Decoding a backup needs only these sources.
set(decoding base/error.cpp xml/characters.cpp xml/encoding.cpp)
list(TRANSFORM decoding PREPEND ${PROJECT_SOURCE_DIR}/libxcapclient/src/)
add_library(xcapctl_decoding STATIC ${decoding})
target_include_directories(xcapctl_decoding PUBLIC ${PROJECT_SOURCE_DIR}/libxcapclient/src ${PROJECT_SOURCE_DIR}/libxcapclient/include)
target_link_libraries(xcapctl_decoding PRIVATE xcap_text fmt::fmt)

add_library(xcapctl_core STATIC
    at/at_command.cpp at/classes.cpp at/forwarding.cpp at/interpreter.cpp at/port.cpp at/services.cpp at/syntax.cpp
    arguments.cpp command.cpp daemon.cpp diagnostic_commands.cpp document_commands.cpp failure.cpp files.cpp help.cpp
    inbox.cpp json.cpp list_commands.cpp marshal.cpp monitor_command.cpp password_command.cpp progress.cpp
    reset_command.cpp service_commands.cpp service_name.cpp session.cpp status_view.cpp terminal.cpp value.cpp)
target_include_directories(xcapctl_core PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(xcapctl_core
    PUBLIC xcap_bus xcap_os xcap_text
    PRIVATE xcapctl_decoding CLI11::CLI11 nlohmann_json::nlohmann_json fmt::fmt)

add_executable(xcapctl main.cpp)
target_compile_definitions(xcapctl PRIVATE XCAPCTL_VERSION="${PROJECT_VERSION}")
target_link_libraries(xcapctl PRIVATE xcapctl_core)
install(TARGETS xcapctl)

if(BUILD_TESTING)
    file(GLOB test_sources CONFIGURE_DEPENDS tests/*.cpp)
    add_executable(xcapctl_tests ${test_sources})
    target_link_libraries(xcapctl_tests PRIVATE xcapctl_core GTest::gmock GTest::gtest_main)
    gtest_discover_tests(xcapctl_tests DISCOVERY_MODE PRE_TEST PROPERTIES LABELS unit)
endif()
