xcap_layer(simservs
    SOURCES activation.cpp builder.cpp edit.cpp graft.cpp mmi.cpp number.cpp outline.cpp precedence.cpp request.cpp rule.cpp
            status.cpp view.cpp
    LAYERS base xml)
