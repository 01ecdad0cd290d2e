# The simulated network: XCAP server, NAF and BSF.
find_package(LibXml2 REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(MICROHTTPD REQUIRED IMPORTED_TARGET libmicrohttpd>=0.9.71)
pkg_check_modules(GNUTLS REQUIRED IMPORTED_TARGET gnutls)

add_library(xcapsim_net STATIC
    arguments.cpp catalogue.cpp clock.cpp event_lines.cpp front_door.cpp network.cpp serve.cpp
    delivery.cpp encodings.cpp http_message.cpp http_server.cpp tls.cpp
    accounts.cpp bsf.cpp digest.cpp hss.cpp naf.cpp state_dir.cpp
    default_document.cpp entity_tag.cpp node_selector.cpp nodes.cpp rules.cpp schema.cpp xcap_error.cpp
    xcap_server.cpp xui.cpp xcap_uri.cpp xml.cpp
    barring_password.cpp dialect.cpp fault_injection.cpp replica.cpp reply_quirks.cpp spelling.cpp write_policy.cpp
    barring_policy.cpp condition_policy.cpp late_writes.cpp rule_shapes.cpp target_policy.cpp wrong_namespace.cpp)
target_link_libraries(xcapsim_net PUBLIC xcapsim_common LibXml2::LibXml2 PkgConfig::GNUTLS
    PRIVATE PkgConfig::MICROHTTPD Threads::Threads ZLIB::ZLIB)
