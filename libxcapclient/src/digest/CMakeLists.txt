xcap_layer(digest SOURCES challenge.cpp digest.cpp LAYERS base text LIBRARIES OpenSSL::Crypto)
