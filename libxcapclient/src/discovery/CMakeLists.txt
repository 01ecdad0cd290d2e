# The list of APNs is built in, so that the library needs no file of its own.
set(apn_list ${PROJECT_SOURCE_DIR}/conf/apns.tsv)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${apn_list})
file(READ ${apn_list} apns)
file(CONFIGURE OUTPUT apns.inc CONTENT "R\"(@apns@)\"\n" @ONLY)

xcap_layer(discovery
    SOURCES addresses.cpp attempts.cpp bearer_link.cpp bearers.cpp discovery.cpp discovery_failure.cpp
            discovery_requests.cpp endpoint.cpp identities.cpp outcome.cpp
    LAYERS config gba xcap)
target_include_directories(xcap_discovery PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
