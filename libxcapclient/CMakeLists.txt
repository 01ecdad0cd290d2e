foreach(layer base xml http digest sim gba auth simservs xcap write report config discovery feed client)
    add_subdirectory(src/${layer})
endforeach()

get_property(layers GLOBAL PROPERTY XCAP_LAYERS)
add_library(xcapclient SHARED)
foreach(layer IN LISTS layers)
    target_sources(xcapclient PRIVATE $<TARGET_OBJECTS:${layer}>)
endforeach()
target_link_libraries(xcapclient PRIVATE ${layers})
target_include_directories(xcapclient PUBLIC
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(xcapclient PUBLIC cxx_std_20)
# The file's name starts with the soname, so that packages of two sonames can be installed side by side.
set(soversion 2)
set_target_properties(xcapclient PROPERTIES VERSION ${soversion}.${PROJECT_VERSION} SOVERSION ${soversion})
target_link_options(xcapclient PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/xcapclient.map)
set_property(TARGET xcapclient PROPERTY LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/xcapclient.map)
add_library(xcapclient::xcapclient ALIAS xcapclient)

install(TARGETS xcapclient EXPORT xcapclient)
install(DIRECTORY include/xcapclient TYPE INCLUDE)

# The public headers need nothing but the standard library, so the exported target is the whole CMake package.
include(CMakePackageConfigHelpers)
write_basic_package_version_file(xcapclient-config-version.cmake COMPATIBILITY SameMajorVersion)
install(EXPORT xcapclient NAMESPACE xcapclient:: FILE xcapclient-targets.cmake
    DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/xcapclient)
install(FILES xcapclient-config.cmake ${CMAKE_CURRENT_BINARY_DIR}/xcapclient-config-version.cmake
    DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/xcapclient)

# pkg-config leaves the system's folders out of the flags only if they are spelt plainly. Elsewhere, the file finds
# its prefix from its own place, and so survives `cmake --install --prefix`.
set(pc_prefix /usr)
if(NOT CMAKE_INSTALL_PREFIX STREQUAL "/usr")
    file(RELATIVE_PATH pc_prefix ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_PREFIX})
    string(REGEX REPLACE "/$" "" pc_prefix "\${pcfiledir}/${pc_prefix}")
endif()
cmake_path(APPEND pc_libdir "\${prefix}" ${CMAKE_INSTALL_LIBDIR})
cmake_path(APPEND pc_includedir "\${prefix}" ${CMAKE_INSTALL_INCLUDEDIR})
configure_file(xcapclient.pc.in xcapclient.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/xcapclient.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
