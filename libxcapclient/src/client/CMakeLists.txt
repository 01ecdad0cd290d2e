xcap_layer(client
    SOURCES bearer.cpp bearer_choice.cpp card_memory.cpp client.cpp dialect_memory.cpp doctor.cpp feed_file.cpp
            finder.cpp identities.cpp line.cpp line_record.cpp mailbox.cpp password_change.cpp place_choice.cpp
            places.cpp raw_access.cpp scouts.cpp subscription.cpp timeline.cpp
    LAYERS config gba sim simservs write xcap
    LIBRARIES Threads::Threads)
