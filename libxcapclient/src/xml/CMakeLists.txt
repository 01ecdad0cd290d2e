pkg_check_modules(EXPAT REQUIRED IMPORTED_TARGET GLOBAL expat)
pkg_check_modules(TINYXML2 REQUIRED IMPORTED_TARGET GLOBAL tinyxml2)

xcap_layer(xml
    SOURCES iconv_hook.cpp node.cpp parse.cpp parse_error.cpp serialise.cpp
    LAYERS base text
    LIBRARIES PkgConfig::EXPAT PkgConfig::TINYXML2)
