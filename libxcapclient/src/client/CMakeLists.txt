xcap_layer(client
    SOURCES client.cpp doctor.cpp line.cpp subscription.cpp
    LAYERS config discovery feed report sim simservs write xcap)
