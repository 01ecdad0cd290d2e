xcap_layer(digest SOURCES challenge.cpp digest.cpp syntax.cpp LAYERS base text LIBRARIES OpenSSL::Crypto)
