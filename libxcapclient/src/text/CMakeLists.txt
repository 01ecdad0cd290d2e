xcap_layer(text SOURCES diff.cpp text.cpp unicode.cpp)
