# Each method of settings_test.py is a test, with a display, a bus and a network of its own.
set(script ${CMAKE_CURRENT_SOURCE_DIR}/settings_test.py)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${script})
file(STRINGS ${script} methods REGEX "^    def test_")
list(TRANSFORM methods REPLACE "^    def test_([a-z_]+).*" "\\1")
if(XCAPD_SIMULATOR)
    foreach(method IN LISTS methods)
        # Debian's own Python is the one that has its python3-gi.
        add_test(NAME SettingsApp.${method}
            COMMAND ${PROJECT_SOURCE_DIR}/scripts/lib/in-sandbox /usr/bin/python3 -B ${script} SettingsApp.test_${method})
        set_tests_properties(SettingsApp.${method} PROPERTIES LABELS system SKIP_REGULAR_EXPRESSION "unshare failed"
            ENVIRONMENT_MODIFICATION PATH=path_list_prepend:$<TARGET_FILE_DIR:xcap-settings>)
    endforeach()
endif()
