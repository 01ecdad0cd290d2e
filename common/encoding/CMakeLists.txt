pkg_check_modules(EXPAT REQUIRED IMPORTED_TARGET GLOBAL expat)

xcap_layer(encoding COMMON SOURCES iconv_hook.cpp LIBRARIES PkgConfig::EXPAT)
