xcap_layer(base SOURCES bytes.cpp clock.cpp context.cpp error.cpp secret.cpp state_file.cpp
    LAYERS text LIBRARIES OpenSSL::Crypto)
