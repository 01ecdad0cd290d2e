xcap_layer(write
    SOURCES apply.cpp change.cpp dry_run.cpp edit_goal.cpp forms.cpp habit_memory.cpp ledger.cpp password_change.cpp
            planner.cpp progress.cpp raw_access.cpp replica.cpp restore.cpp result.cpp server_state.cpp snapshot.cpp
            transaction.cpp transaction_read_back.cpp transaction_undo.cpp verdict.cpp
    LAYERS simservs xcap)
