# What xcapd and xcapctl both know about the bus.
pkg_check_modules(SDBUS REQUIRED IMPORTED_TARGET GLOBAL sdbus-c++>=1.2)
string(REGEX MATCH "^[0-9]+" sdbus_major ${SDBUS_VERSION})

add_library(xcap_bus INTERFACE)
target_include_directories(xcap_bus INTERFACE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(xcap_bus INTERFACE XCAPD_SDBUS_MAJOR=${sdbus_major})
target_link_libraries(xcap_bus INTERFACE xcap_text PkgConfig::SDBUS)
