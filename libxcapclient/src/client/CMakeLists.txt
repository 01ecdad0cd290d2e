xcap_layer(client
    SOURCES client.cpp doctor.cpp line.cpp mailbox.cpp subscription.cpp
    LAYERS config discovery feed sim simservs write xcap)
