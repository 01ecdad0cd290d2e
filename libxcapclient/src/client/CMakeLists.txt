xcap_layer(client
    SOURCES client.cpp doctor.cpp line.cpp mailbox.cpp subscription.cpp
    LAYERS config discovery feed report sim simservs write xcap)
