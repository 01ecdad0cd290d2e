pkg_check_modules(TINYXML2 REQUIRED IMPORTED_TARGET GLOBAL tinyxml2)

xcap_layer(xml
    SOURCES node.cpp parse.cpp parse_error.cpp serialise.cpp
    LAYERS base encoding text
    LIBRARIES PkgConfig::EXPAT PkgConfig::TINYXML2)
