pkg_check_modules(TINYXML2 REQUIRED IMPORTED_TARGET GLOBAL tinyxml2)

xcap_layer(xml
    SOURCES characters.cpp encoding.cpp node.cpp parse.cpp scan.cpp serialise.cpp
    LAYERS base text
    LIBRARIES PkgConfig::TINYXML2)
