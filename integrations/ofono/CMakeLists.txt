# xcap.so, which ofonod loads. ofono.pc's Libs are libtool's options, so only its folders are used.
pkg_check_modules(OFONO_HEADERS REQUIRED ofono<2.2)
pkg_check_modules(OFONO_PLUGIN REQUIRED IMPORTED_TARGET dbus-1 glib-2.0)
pkg_get_variable(ofono_plugins ofono plugindir)
pkg_get_variable(ofono_prefix ofono prefix)
# Under the prefix, so that an install elsewhere does not displace the drivers of the system's oFono.
file(RELATIVE_PATH ofono_plugins ${ofono_prefix} ${ofono_plugins})
set(XCAPD_OFONO_PLUGIN_DIR ${ofono_plugins} CACHE STRING "Where ofonod looks for plugins; absolute, or under the prefix")

add_library(xcap_ofono MODULE barring.cpp forwarding.cpp messages.cpp plugin.cpp session.cpp settings.cpp)
set_target_properties(xcap_ofono PROPERTIES PREFIX "" OUTPUT_NAME xcap)
target_compile_definitions(xcap_ofono PRIVATE OFONO_API_SUBJECT_TO_CHANGE)
target_include_directories(xcap_ofono SYSTEM PRIVATE ${OFONO_HEADERS_INCLUDE_DIRS})
target_link_libraries(xcap_ofono PRIVATE xcap_common PkgConfig::OFONO_PLUGIN)
# A sanitizer's runtime cannot be loaded into a program that was built without it.
target_compile_options(xcap_ofono PRIVATE -fno-sanitize=all)
target_link_options(xcap_ofono PRIVATE -fno-sanitize=all)
install(TARGETS xcap_ofono DESTINATION ${XCAPD_OFONO_PLUGIN_DIR})
