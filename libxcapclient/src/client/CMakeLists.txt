xcap_layer(client
    SOURCES bearer.cpp bearer_choice.cpp card_memory.cpp client.cpp
            dialect_memory.cpp doctor.cpp identities.cpp line.cpp line_record.cpp
            password_change.cpp raw_access.cpp subscription.cpp
    LAYERS config gba sim simservs write xcap)
