xcap_layer(config SOURCES parse_value.cpp settings.cpp LAYERS report auth sim write)
