file(GLOB_RECURSE messages ${PROJECT_SOURCE_DIR}/libxcapclient/src/*pp ${PROJECT_SOURCE_DIR}/common/services/table.hpp
    ${PROJECT_SOURCE_DIR}/integrations/modemd/*.cpp ${PROJECT_SOURCE_DIR}/xcapd/agents/*.cpp)
list(FILTER messages EXCLUDE REGEX "/modemd/tests/")
add_custom_command(OUTPUT own_words.stamp BYPRODUCTS own_words.inc
    COMMAND ${CMAKE_COMMAND} "-DSOURCES=${messages}" -P ${PROJECT_SOURCE_DIR}/cmake/OwnWords.cmake
    DEPENDS ${messages} ${PROJECT_SOURCE_DIR}/cmake/OwnWords.cmake VERBATIM COMMENT "Listing the words of our messages")

xcap_layer(report
    SOURCES journal.cpp markup.cpp operation.cpp pseudonyms.cpp redactor.cpp report.cpp own_words.stamp
    LAYERS base simservs xml
    LIBRARIES OpenSSL::Crypto)
target_include_directories(xcap_report PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_compile_definitions(xcap_report PRIVATE XCAPD_VERSION="${PROJECT_VERSION}")
