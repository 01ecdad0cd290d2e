set(sources
    agent.cpp aka.cpp apdu.cpp card.cpp card_store.cpp files.cpp formats.cpp own_number.cpp pin.cpp sim.cpp
    soft_sim.cpp subscriber.cpp transport.cpp visitor.cpp
    at/modem.cpp at/port.cpp at/reply.cpp at/restricted_access.cpp at/routes.cpp at/transport.cpp)
set(libraries OpenSSL::Crypto)

if(XCAPD_PCSC)
    pkg_check_modules(PCSC REQUIRED IMPORTED_TARGET GLOBAL libpcsclite)
    list(APPEND sources pcsc/transport.cpp pcsc/worker.cpp)
    list(APPEND libraries PkgConfig::PCSC Threads::Threads)
endif()

xcap_layer(sim SOURCES ${sources} LAYERS base text LIBRARIES ${libraries})
target_compile_definitions(xcap_sim PUBLIC $<$<BOOL:${XCAPD_PCSC}>:XCAPD_PCSC>)
