xcap_layer(client
    SOURCES bearer.cpp change.cpp checkup.cpp client.cpp exchange.cpp forms.cpp identities.cpp journal.cpp line.cpp
            password_change.cpp planner.cpp raw_access.cpp receipt.cpp restore.cpp settings.cpp subscription.cpp
            transaction.cpp values.cpp
    LAYERS gba sim simservs xcap)
