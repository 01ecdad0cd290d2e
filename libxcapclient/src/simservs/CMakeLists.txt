xcap_layer(simservs
    SOURCES activation.cpp builder.cpp conditions.cpp conventions.cpp copy_parts.cpp edit.cpp explain.cpp foreign.cpp
            indexed_document.cpp lists.cpp mmi.cpp number.cpp own_rule.cpp precedence.cpp request.cpp rule.cpp
            status.cpp summary.cpp typed_number.cpp version.cpp view.cpp wanted.cpp
    LAYERS base xml
    LIBRARIES ${UNISTRING_LIBRARY})
