xcap_layer(base SOURCES bytes.cpp card_memory.cpp context.cpp date_time.cpp error.cpp secret.cpp state_file.cpp
    LAYERS os text LIBRARIES OpenSSL::Crypto)
