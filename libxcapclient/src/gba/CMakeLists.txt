xcap_layer(gba SOURCES bsf.cpp kdf.cpp key_store.cpp names.cpp LAYERS base digest http text xml LIBRARIES OpenSSL::Crypto)
