xcap_layer(simservs
    SOURCES activation.cpp builder.cpp edit.cpp explain.cpp graft.cpp matcher.cpp
            mmi.cpp number.cpp outline.cpp precedence.cpp request.cpp rule.cpp
            status.cpp view.cpp
    LAYERS base xml)
