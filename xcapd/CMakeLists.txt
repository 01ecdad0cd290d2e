find_program(SDBUS_XML2CPP sdbus-c++-xml2cpp REQUIRED)

# The documented XML is the source of the interfaces.
set(generated ${CMAKE_CURRENT_BINARY_DIR}/generated)
file(MAKE_DIRECTORY ${generated})
foreach(interface org.xcapd.Xcap1.Daemon org.xcapd.Xcap1.Line org.xcapd.Xcap1.Diagnostics org.xcapd.Xcap1.Document)
    set(xml ${PROJECT_SOURCE_DIR}/dbus/${interface}.xml)
    add_custom_command(OUTPUT ${generated}/${interface}.h
        COMMAND ${SDBUS_XML2CPP} ${xml} --adaptor=${interface}.h
        WORKING_DIRECTORY ${generated} DEPENDS ${xml} VERBATIM)
    list(APPEND adaptors ${generated}/${interface}.h)
    install(FILES ${xml} DESTINATION ${CMAKE_INSTALL_DATADIR}/dbus-1/interfaces)
endforeach()
foreach(agent SimAgent AkaAgent BearerAgent)
    install(FILES ${PROJECT_SOURCE_DIR}/dbus/org.xcapd.Xcap1.${agent}.xml
        DESTINATION ${CMAKE_INSTALL_DATADIR}/dbus-1/interfaces)
endforeach()

# Everything but main(), for the tests to link.
add_library(xcapd_parts STATIC
    alarm.cpp daemon.cpp event_loop.cpp log.cpp mask_identities.cpp process.cpp
    access/access.cpp
    agents/agent_link.cpp agents/bearers.cpp agents/cards.cpp
    bus/caller_watch.cpp bus/decode_options.cpp bus/encode_results.cpp bus/peer.cpp ${adaptors}
    config/arguments.cpp config/daemon_configuration.cpp config/ini.cpp config/line_configuration.cpp
    line/line.cpp line/lines.cpp line/queue.cpp line/roster.cpp
    modems/modem_service.cpp modems/modem_watch.cpp)
target_include_directories(xcapd_parts PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_include_directories(xcapd_parts SYSTEM PRIVATE ${generated})
target_link_libraries(xcapd_parts PUBLIC xcapclient xcap_bus xcap_os xcap_text fmt::fmt Threads::Threads)

target_compile_definitions(xcapd_parts PRIVATE XCAPD_POLKIT=$<BOOL:${XCAPD_POLKIT}>)

if(XCAPD_SYSTEMD)
    pkg_check_modules(LIBSYSTEMD REQUIRED IMPORTED_TARGET libsystemd)
    target_compile_definitions(xcapd_parts PRIVATE XCAPD_SYSTEMD)
    target_link_libraries(xcapd_parts PRIVATE PkgConfig::LIBSYSTEMD)
endif()

add_executable(xcapd main.cpp)
file(RELATIVE_PATH profiles_from_bindir ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/xcapd/profiles)
target_compile_definitions(xcapd PRIVATE
    XCAPD_VERSION="${PROJECT_VERSION}"
    XCAPD_CONFIGURATION_FILE="${CMAKE_INSTALL_FULL_SYSCONFDIR}/xcapd/xcapd.conf"
    XCAPD_STATE_DIRECTORY="${CMAKE_INSTALL_FULL_LOCALSTATEDIR}/lib/xcapd"
    XCAPD_PROFILES="${CMAKE_INSTALL_FULL_DATADIR}/xcapd/profiles"
    XCAPD_PROFILES_FROM_BINDIR="${profiles_from_bindir}")
target_link_libraries(xcapd PRIVATE xcapd_parts)

# Outside the system's own library folders, the program finds the library relative to itself.
if(NOT CMAKE_INSTALL_FULL_LIBDIR MATCHES "^(/usr)?/lib(32|64)?(/${CMAKE_LIBRARY_ARCHITECTURE})?/?$")
    file(RELATIVE_PATH libdir_from_bindir ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
    set_property(TARGET xcapd APPEND PROPERTY INSTALL_RPATH "$ORIGIN/${libdir_from_bindir}")
endif()
install(TARGETS xcapd)

# In the build tree too, the profiles are in ../share/xcapd from the program.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/xcapd)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/conf/profiles ${PROJECT_BINARY_DIR}/share/xcapd/profiles SYMBOLIC)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/conf/profiles DESTINATION ${CMAKE_INSTALL_DATADIR}/xcapd)
install(FILES ${PROJECT_SOURCE_DIR}/systemd/78-xcap-modem.rules DESTINATION ${CMAKE_INSTALL_DATADIR}/xcapd)

configure_file(install.cmake.in install.cmake @ONLY)
install(SCRIPT ${CMAKE_CURRENT_BINARY_DIR}/install.cmake)

if(BUILD_TESTING)
    add_subdirectory(tests)
endif()
