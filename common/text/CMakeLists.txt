xcap_layer(text COMMON SOURCES diff.cpp text.cpp unicode.cpp)
