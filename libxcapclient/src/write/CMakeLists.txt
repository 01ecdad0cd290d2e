xcap_layer(write
    SOURCES change.cpp exchange.cpp forms.cpp ledger.cpp password_guard.cpp planner.cpp restore.cpp result.cpp
            snapshot.cpp transaction.cpp
    LAYERS simservs xcap)
