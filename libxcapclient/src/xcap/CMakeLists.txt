xcap_layer(xcap SOURCES remote.cpp reply.cpp selector.cpp selector_parser.cpp LAYERS auth xml)
