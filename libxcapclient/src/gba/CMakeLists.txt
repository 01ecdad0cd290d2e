xcap_layer(gba
    SOURCES bootstrap_info.cpp bootstrapper.cpp bsf.cpp kdf.cpp key_store.cpp names.cpp
    LAYERS base digest http text xml
    LIBRARIES OpenSSL::Crypto)
