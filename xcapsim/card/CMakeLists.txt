# A virtual UICC, and the places where it can sit: an AT, MBIM or QMI modem, and pcscd's virtual reader.
add_library(xcapsim_card STATIC
    apdu.cpp at_command.cpp authenticator.cpp channels.cpp device.cpp files.cpp gateway.cpp ip_packet.cpp mbim_auth.cpp
    mbim_buffer.cpp mbim_connect.cpp mbim_modem.cpp mbim_uicc.cpp modem.cpp modem_network.cpp modem_port.cpp
    modem_uicc.cpp ntb.cpp packet_network.cpp pin.cpp profile.cpp pty.cpp qmi_message.cpp qmi_modem.cpp qmi_uim.cpp
    qrtr_line.cpp quirks.cpp run.cpp selection.cpp slot.cpp socket_line.cpp terminal.cpp tun.cpp uicc.cpp
    usb_descriptors.cpp usb_function.cpp usb_line.cpp usbip.cpp vpcd_port.cpp)
target_link_libraries(xcapsim_card PUBLIC xcapsim_common)
