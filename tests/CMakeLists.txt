add_subdirectory(unit)
if(XCAPD_SIMULATOR)
    add_subdirectory(system)
endif()
