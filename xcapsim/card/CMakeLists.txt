# A virtual UICC, and the two places where it can sit: a modem with an AT port, and pcscd's virtual reader.
add_library(xcapsim_card STATIC
    apdu.cpp at_command.cpp authenticator.cpp files.cpp modem.cpp modem_uicc.cpp pin.cpp profile.cpp pty_port.cpp
    quirks.cpp run.cpp selection.cpp slot.cpp uicc.cpp vpcd_port.cpp)
target_link_libraries(xcapsim_card PUBLIC xcapsim_common)
