xcap_layer(xcap SOURCES elements.cpp remote.cpp reply.cpp selector.cpp LAYERS auth simservs xml)
