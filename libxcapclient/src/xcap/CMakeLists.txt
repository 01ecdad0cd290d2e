xcap_layer(xcap SOURCES elements.cpp remote.cpp reply.cpp selector.cpp selector_parser.cpp LAYERS auth simservs xml)
