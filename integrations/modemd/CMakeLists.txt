pkg_check_modules(MODEMD REQUIRED IMPORTED_TARGET ${XCAPD_MODEMD_LIBRARIES})

# GDBus checks each call against the interfaces' own XML.
set(interfaces "")
foreach(file org.xcapd.Modem1.xml ../../dbus/org.xcapd.Xcap1.SimAgent.xml ../../dbus/org.xcapd.Xcap1.AkaAgent.xml)
    file(READ ${file} xml)
    string(APPEND interfaces "R\"xml(${xml})xml\", ")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
endforeach()
configure_file(bus/interfaces.hpp.in interfaces.hpp @ONLY)

# Everything but main(), for the tests to link.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
list(FILTER sources EXCLUDE REGEX "^(main\\.cpp|tests/)")
add_library(modemd_parts STATIC ${sources})
target_include_directories(modemd_parts PUBLIC ${CMAKE_CURRENT_SOURCE_DIR} PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(modemd_parts PUBLIC xcap_os xcap_text PkgConfig::MODEMD fmt::fmt Threads::Threads)

add_executable(xcap-modemd main.cpp)
target_compile_definitions(xcap-modemd PRIVATE XCAPD_VERSION="${PROJECT_VERSION}")
target_link_libraries(xcap-modemd PRIVATE modemd_parts)
install(TARGETS xcap-modemd DESTINATION ${CMAKE_INSTALL_LIBEXECDIR})

if(BUILD_TESTING)
    add_subdirectory(tests)
endif()
