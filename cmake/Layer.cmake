# xcap_layer(NAME [COMMON] SOURCES file... [LAYERS layer...] [LIBRARIES library...])
#
# One folder of the library, as the static target xcap_NAME. With the tests on, the folder is also linked with nothing
# but what it declares, so that a dependency against the arrows of docs/architecture.md fails to link. A COMMON layer
# is linked by the programs too, so it gives no access to the library's headers.
function(xcap_layer name)
    cmake_parse_arguments(PARSE_ARGV 1 ARG "COMMON" "" "SOURCES;LAYERS;LIBRARIES")
    list(TRANSFORM ARG_LAYERS PREPEND xcap_)
    add_library(xcap_${name} STATIC ${ARG_SOURCES})
    if(NOT ARG_COMMON)
        target_include_directories(xcap_${name} PUBLIC
            ${PROJECT_SOURCE_DIR}/libxcapclient/src ${PROJECT_SOURCE_DIR}/libxcapclient/include)
    endif()
    target_link_libraries(xcap_${name} PUBLIC xcap_common ${ARG_LAYERS} PRIVATE fmt::fmt ${ARG_LIBRARIES})
    set_property(GLOBAL APPEND PROPERTY XCAP_LAYERS xcap_${name})

    if(BUILD_TESTING AND NOT CMAKE_CXX_FLAGS MATCHES "-fsanitize")
        add_library(xcap_${name}_alone MODULE $<TARGET_OBJECTS:xcap_${name}>)
        target_link_libraries(xcap_${name}_alone PRIVATE ${ARG_LAYERS} fmt::fmt ${ARG_LIBRARIES})
        target_link_options(xcap_${name}_alone PRIVATE LINKER:--no-undefined LINKER:--no-gc-sections)
        set_target_properties(xcap_${name}_alone PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
    endif()
endfunction()
