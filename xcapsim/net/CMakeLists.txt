# The simulated network: XCAP server, NAF and BSF.
find_package(LibXml2 REQUIRED)
pkg_check_modules(MICROHTTPD REQUIRED IMPORTED_TARGET libmicrohttpd>=0.9.71)
pkg_check_modules(GNUTLS REQUIRED IMPORTED_TARGET gnutls)

add_library(xcapsim_net STATIC
    bsf.cpp catalogue.cpp default_document.cpp digest.cpp endpoint.cpp http_message.cpp http_server.cpp naf.cpp
    network.cpp node_selector.cpp nodes.cpp schema.cpp serve.cpp tls.cpp xcap_error.cpp
    xcap_server.cpp xcap_uri.cpp xml.cpp)
target_link_libraries(xcapsim_net PUBLIC xcapsim_common LibXml2::LibXml2 PkgConfig::GNUTLS
    PRIVATE PkgConfig::MICROHTTPD Threads::Threads)
