find_program(SCDOC_PROGRAM scdoc)
if(NOT SCDOC_PROGRAM)
    message(STATUS "scdoc is missing, so the manual pages are left out")
    return()
endif()

set(pages xcapctl.1 xcapd.8 xcapd.conf.5)
if(XCAPD_SIMULATOR)
    list(APPEND pages xcapsim.1)
endif()
foreach(page IN LISTS pages)
    set(source ${CMAKE_CURRENT_SOURCE_DIR}/${page}.scd)
    add_custom_command(OUTPUT ${page}
        COMMAND sh -c [["$0" < "$1" > "$2"]] ${SCDOC_PROGRAM} ${source} ${page}
        DEPENDS ${source} VERBATIM)
    string(REGEX MATCH "[0-9]$" section ${page})
    install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${page} DESTINATION ${CMAKE_INSTALL_MANDIR}/man${section})
endforeach()
add_custom_target(manual ALL DEPENDS ${pages})
