xcap_layer(client
    SOURCES client.cpp doctor.cpp line.cpp line_report.cpp mailbox.cpp subscription.cpp
    LAYERS config discovery feed report sim simservs write xcap)
target_compile_definitions(xcap_client PRIVATE XCAPD_VERSION="${PROJECT_VERSION}")
