xcap_layer(client
    SOURCES client.cpp doctor.cpp feed_file.cpp habit_memory.cpp identities.cpp line.cpp line_record.cpp mailbox.cpp
            password_change.cpp raw_access.cpp subscription.cpp timeline.cpp
    LAYERS config discovery sim simservs write xcap
    LIBRARIES Threads::Threads)
