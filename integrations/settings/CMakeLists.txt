pkg_check_modules(SETTINGS REQUIRED IMPORTED_TARGET ${XCAPD_SETTINGS_LIBRARIES} gio-2.0>=2.74)
find_program(COMPILE_RESOURCES_PROGRAM glib-compile-resources REQUIRED)
find_program(MSGFMT_PROGRAM msgfmt REQUIRED)
set(id org.xcapd.Settings)
set(here ${CMAKE_CURRENT_SOURCE_DIR})

# The generated C is also C++, which spares the project a second compiler.
file(GLOB pages CONFIGURE_DEPENDS ui/*.ui)
add_custom_command(OUTPUT resources.cpp
    COMMAND ${COMPILE_RESOURCES_PROGRAM} --generate-source --sourcedir=${here} --target=resources.cpp ${here}/resources.xml
    DEPENDS resources.xml ${pages} data/${id}.svg VERBATIM)
set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/resources.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
add_library(settings_resources OBJECT ${CMAKE_CURRENT_BINARY_DIR}/resources.cpp)
set_target_properties(settings_resources PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
target_link_libraries(settings_resources PRIVATE PkgConfig::SETTINGS)

file(GLOB sources CONFIGURE_DEPENDS src/*.cpp)
add_executable(xcap-settings ${sources})
# What later versions deprecate has no replacement in these.
target_compile_definitions(xcap-settings PRIVATE
    GDK_VERSION_MIN_REQUIRED=GDK_VERSION_4_8 ADW_VERSION_MIN_REQUIRED=ADW_VERSION_1_2
    XCAPD_VERSION="${PROJECT_VERSION}" XCAPD_LOCALE_DIR="${CMAKE_INSTALL_FULL_LOCALEDIR}")
target_link_libraries(xcap-settings PRIVATE settings_resources xcap_text PkgConfig::SETTINGS)

# The benchmarks' floor for the app's start.
add_executable(empty-window EXCLUDE_FROM_ALL ${PROJECT_SOURCE_DIR}/tests/bench/empty_window.cpp)
target_link_libraries(empty-window PRIVATE PkgConfig::SETTINGS)

file(GLOB translations CONFIGURE_DEPENDS po/*.po)
set(outputs ${id}.desktop ${id}.metainfo.xml)
set(kinds desktop xml)
foreach(output kind IN ZIP_LISTS outputs kinds)
    add_custom_command(OUTPUT ${output}
        COMMAND ${MSGFMT_PROGRAM} --${kind} -d ${here}/po --template=${here}/data/${output}.in -o ${output}
        DEPENDS data/${output}.in po/LINGUAS ${translations} VERBATIM)
endforeach()
foreach(translation IN LISTS translations)
    cmake_path(GET translation STEM language)
    add_custom_command(OUTPUT ${language}.mo
        COMMAND ${MSGFMT_PROGRAM} --check-format -o ${language}.mo ${translation} DEPENDS ${translation} VERBATIM)
    list(APPEND outputs ${language}.mo)
    install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${language}.mo
        DESTINATION ${CMAKE_INSTALL_LOCALEDIR}/${language}/LC_MESSAGES RENAME xcap-settings.mo)
endforeach()
add_custom_target(settings_data ALL DEPENDS ${outputs})

install(TARGETS xcap-settings)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${id}.desktop DESTINATION ${CMAKE_INSTALL_DATADIR}/applications)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${id}.metainfo.xml DESTINATION ${CMAKE_INSTALL_DATADIR}/metainfo)
install(FILES data/${id}.svg DESTINATION ${CMAKE_INSTALL_DATADIR}/icons/hicolor/scalable/apps)

if(BUILD_TESTING)
    add_test(NAME SettingsData.DesktopFileIsValid COMMAND desktop-file-validate ${id}.desktop)
    add_test(NAME SettingsData.AppStreamDataIsValid COMMAND appstreamcli validate --no-net ${id}.metainfo.xml)
    # AppStream 1.0 warns that there is no home page, and the project has none.
    set_tests_properties(SettingsData.AppStreamDataIsValid PROPERTIES PASS_REGULAR_EXPRESSION
        "Validation was successful;url-homepage-missing.*Validation failed: warnings: 1,")
    add_test(NAME SettingsData.TemplateHasEveryMessage COMMAND ${here}/po/update-template --check)
    add_subdirectory(tests)
endif()
