xcap_layer(text SOURCES text.cpp unicode.cpp)
