find_library(UNISTRING_LIBRARY unistring REQUIRED) # it has no pkg-config file
xcap_layer(text COMMON SOURCES diff.cpp text.cpp unicode.cpp LIBRARIES ${UNISTRING_LIBRARY})
find_path(DTL_INCLUDE_DIR dtl/dtl.hpp REQUIRED)
target_include_directories(xcap_text SYSTEM PRIVATE ${DTL_INCLUDE_DIR})
