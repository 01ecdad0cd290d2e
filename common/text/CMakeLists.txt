find_library(UNISTRING_LIBRARY unistring REQUIRED) # it has no pkg-config file
xcap_layer(text COMMON SOURCES diff.cpp text.cpp unicode.cpp LIBRARIES ${UNISTRING_LIBRARY})
