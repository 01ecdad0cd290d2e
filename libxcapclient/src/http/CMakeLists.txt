find_package(CURL 7.87 REQUIRED)
find_package(ZLIB REQUIRED)
if(XCAPD_CARES)
    pkg_check_modules(CARES REQUIRED IMPORTED_TARGET GLOBAL libcares>=1.16)
    set(resolver resolver_cares.cpp)
    set(resolver_library PkgConfig::CARES)
else()
    set(resolver resolver_absent.cpp)
endif()

xcap_layer(http
    SOURCES address_race.cpp curl_transport.cpp date.cpp message.cpp parallel_requests.cpp path.cpp reply_reader.cpp
            trace.cpp transfer.cpp transfer_failure.cpp ${resolver}
    LAYERS base text
    LIBRARIES CURL::libcurl OpenSSL::SSL ZLIB::ZLIB ${resolver_library})
target_compile_definitions(xcap_http PRIVATE XCAPCLIENT_VERSION="${PROJECT_VERSION}")

# Keeps the stand-in compiling, and in sight of the linter.
if(BUILD_TESTING AND XCAPD_CARES)
    add_library(xcap_http_without_cares OBJECT resolver_absent.cpp)
    target_link_libraries(xcap_http_without_cares PRIVATE xcap_base)
endif()
