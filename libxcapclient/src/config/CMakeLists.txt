xcap_layer(config SOURCES parse_value.cpp settings.cpp LAYERS auth sim write)
