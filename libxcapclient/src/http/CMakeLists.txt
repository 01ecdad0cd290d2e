find_package(CURL 7.87 REQUIRED)
find_package(ZLIB REQUIRED)

xcap_layer(http
    SOURCES curl_transport.cpp date.cpp failure.cpp message.cpp reply_reader.cpp trace.cpp transfer.cpp
    LAYERS base text
    LIBRARIES CURL::libcurl OpenSSL::SSL ZLIB::ZLIB)
target_compile_definitions(xcap_http PRIVATE XCAPCLIENT_VERSION="${PROJECT_VERSION}")
