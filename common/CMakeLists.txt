# What the library and the programs share. Nothing here depends on the library, and the simulator uses none of it.
add_library(xcap_common INTERFACE)
target_include_directories(xcap_common INTERFACE ${CMAKE_CURRENT_SOURCE_DIR})

add_subdirectory(text)
add_subdirectory(os)
add_subdirectory(encoding)
