xcap_layer(simservs
    SOURCES activation.cpp activation_own_rule.cpp builder.cpp conditions.cpp conventions.cpp edit.cpp explain.cpp copy_parts.cpp
            mmi.cpp number.cpp indexed_document.cpp own_rule.cpp precedence.cpp request.cpp rule.cpp
            foreign.cpp lists.cpp status.cpp summary.cpp version.cpp view.cpp wanted.cpp
            typed_number.cpp
    LAYERS base xml
    LIBRARIES ${UNISTRING_LIBRARY})
