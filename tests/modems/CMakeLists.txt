# xcapd and xcap-modemd with the real ModemManager, oFono and proxies, and xcapsim's modems. rig.hpp shows how a test is
# written. To try something by hand, as root (the script's first lines say more):
#
#     tests/modems/rig run build/ci/bin mbim bash -c 'rig internet; xcapctl activate cfu +15555550100; tail /run/rig/log/*'
#     tests/modems/rig run build/ci/bin ofono bash
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
if(NOT XCAPD_OFONO)
    list(FILTER sources EXCLUDE REGEX "/ofono_plugin_test\\.cpp$")
endif()
add_executable(modem_tests ${sources})
target_link_libraries(modem_tests PRIVATE system_harness)
add_dependencies(modem_tests xcapd xcapctl xcapsim xcap-modemd)
if(XCAPD_OFONO)
    add_dependencies(modem_tests xcap_ofono)
endif()
gtest_discover_tests(modem_tests DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES PROPERTIES LABELS system)
