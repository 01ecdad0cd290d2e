find_package(CLI11 REQUIRED)
find_package(EXPAT REQUIRED)
find_package(nlohmann_json 3 REQUIRED)

# Not libxcapclient: loading libcurl and OpenSSL would triple the time that a call takes.
add_library(xcapctl_core STATIC
    at/at_command.cpp at/classes.cpp at/forwarding.cpp at/interpreter.cpp at/port.cpp at/services.cpp at/syntax.cpp
    arguments.cpp command.cpp daemon.cpp diagnostic_commands.cpp document_commands.cpp failure.cpp files.cpp help.cpp
    inbox.cpp json.cpp list_commands.cpp marshal.cpp monitor_command.cpp password_command.cpp progress.cpp
    reset_command.cpp service_commands.cpp service_name.cpp session.cpp status_view.cpp terminal.cpp value.cpp)
target_include_directories(xcapctl_core PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(xcapctl_core
    PUBLIC xcap_bus xcap_os xcap_text
    PRIVATE CLI11::CLI11 EXPAT::EXPAT nlohmann_json::nlohmann_json fmt::fmt)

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
