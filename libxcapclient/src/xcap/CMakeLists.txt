xcap_layer(xcap SOURCES remote.cpp reply.cpp selector.cpp LAYERS auth xml)
