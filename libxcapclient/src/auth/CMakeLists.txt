xcap_layer(auth SOURCES choice.cpp digest_session.cpp LAYERS base digest gba http text)
