xcap_layer(base SOURCES bytes.cpp clock.cpp context.cpp error.cpp secret.cpp state_file.cpp
    LAYERS os text LIBRARIES OpenSSL::Crypto)
