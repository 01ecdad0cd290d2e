xcap_layer(client
    SOURCES bearer.cpp change.cpp checkup.cpp client.cpp exchange.cpp forms.cpp identities.cpp journal.cpp line.cpp
            line_record.cpp password_change.cpp password_guard.cpp planner.cpp raw_access.cpp receipt.cpp restore.cpp
            settings.cpp snapshot.cpp subscription.cpp transaction.cpp values.cpp
    LAYERS gba sim simservs xcap)
