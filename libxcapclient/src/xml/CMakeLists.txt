pkg_check_modules(TINYXML2 REQUIRED IMPORTED_TARGET GLOBAL tinyxml2)

xcap_layer(xml
    SOURCES node.cpp parse.cpp serialise.cpp
    LAYERS base encoding text
    LIBRARIES PkgConfig::EXPAT PkgConfig::TINYXML2)
# Newer releases of expat deprecate the functions that give a position, and Debian 12's lacks their successors.
target_compile_options(xcap_xml PRIVATE -Wno-deprecated-declarations)
