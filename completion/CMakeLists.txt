# bash-completion loads a file by the name of its command.
set(programs xcapctl xcapd)
if(XCAPD_SIMULATOR)
    list(APPEND programs xcapsim)
endif()
foreach(program IN LISTS programs)
    install(FILES xcap.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME ${program})
endforeach()
