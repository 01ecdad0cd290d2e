#include <gtest/gtest.h>

#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <unistd.h>

namespace xcapsim::card {
namespace {

/// The real programs judge the modems, in the namespaces of tests/modems/rig.
class SimStacks : public testing::Test {
protected:
    void SetUp() override {
        if (::geteuid() != 0 || std::system("PATH=$PATH:/usr/sbin:/opt/xcapd-tests/ofono/usr/sbin; hash mbimcli qmicli "
                                            "ModemManager ofonod dnsmasq busctl") != 0) {
            GTEST_SKIP() << "needs root, ModemManager, oFono, dnsmasq, busctl, mbimcli and qmicli";
        }
    }

    /// The script may use `until_ok COMMAND...`. What it prints must hold the texts, in their order.
    static void expectOutput(const std::string& stack, const std::string& options, const std::string& script,
                             std::initializer_list<const char*> texts) {
        const auto programs = std::filesystem::path(XCAPSIM_PROGRAM).parent_path();
        std::filesystem::create_directories(programs / "../lib");
        const auto command = "RIG_CARD='" + options + "' timeout 120 '" XCAPSIM_RIG "' run '" + programs.string() +
                             "' " + stack + " bash -c 'until_ok() { until \"$@\"; do sleep 0.05; done; }\n" + script +
                             "' 2>&1";
        auto* pipe = ::popen(command.c_str(), "r");
        ASSERT_NE(pipe, nullptr);
        std::string output;
        for (int c = std::fgetc(pipe); c != EOF; c = std::fgetc(pipe)) {
            output += static_cast<char>(c);
        }
        EXPECT_EQ(::pclose(pipe), 0) << output;
        std::size_t at = 0;
        for (const auto* text : texts) {
            at = output.find(text, at);
            ASSERT_NE(at, std::string::npos) << text << " is missing from:\n" << output;
        }
    }
};

TEST_F(SimStacks, ModemManagerConnectsBesideMbimcliAndNoticesASwap) {
    expectOutput("mbim", "--apn ut,ip=ipv4v6 --profile ut,type=xcap --quirk fragments --quirk roaming", R"(
        mmcli -m any --3gpp-profile-manager-list
        mmcli -m any --simple-connect=apn=other,ip-type=ipv4
        mmcli -m any --simple-connect=apn=ut,ip-type=ipv4v6 && mmcli -m any && mmcli -b 1
        mbimcli -p -d /dev/cdc-wdm0 --ms-set-uicc-open-channel=application-id=A0000000871002,selectp2arg=4,channel-group=1
        mbimcli -p -d /dev/cdc-wdm0 \
            --ms-set-uicc-apdu=channel=1,secure-message=none,classbyte-type=inter-industry,command=00B0830004
        echo imsi=001019999999999 >/run/rig/other && echo insert /run/rig/other >/run/rig/card
        until_ok mmcli -i 1)",
                 {"apn type: xcap", "MissingOrUnknownApn", "registration: roaming", "10.65.0.2", "198.51.100.53",
                  "2001:db8:1::53", "channel: 1", "status: 144", "00:00:00:02", "imsi: 001019999999999"});
}

TEST_F(SimStacks, QmicliFindsTheCardInItsSlot) {
    expectOutput("none", "", R"(
        xcapsim card --qmi /dev/cdc-wdm0 --quirk slot-2 --quirk pin &
        until_ok test -e /dev/cdc-wdm0 && rig device qmi
        qmicli -p -d /dev/cdc-wdm0 --uim-get-card-status && qmicli -p -d /dev/cdc-wdm0 --uim-get-slot-status)",
                 {"client-allocated", "Slot [2]", "usim (2)", "pin1-or-upin-pin-required", "isim (5)",
                  "Logical slot: 2", "ICCID: 8900101012345678904"});
}

// EF_IMSI, and the first record of EF_DIR.
TEST_F(SimStacks, QmicliReadsFilesWithoutAChannel) {
    expectOutput("qmi-alone", "--quirk delay=1", R"(
        qmicli -p -d /dev/cdc-wdm0 --uim-read-transparent=0x3F00,0x7FFF,0x6F07
        qmicli -p -d /dev/cdc-wdm0 --uim-read-record=record-number=1,record-length=38,file=0x3F00-0x2F00)",
                 {"08:09:10:10:10:32:54:76:98", "61:18:4F:10:A0:00:00:00:87:10:02"});
}

// TS 35.207 set 1.
TEST_F(SimStacks, OfonoRegistersAndAuthenticates) {
    expectOutput("ofono", "", R"(
        shows() { busctl call org.ofono /lab org.ofono.$1 GetProperties | grep "$2"; }
        until_ok shows NetworkRegistration registered && until_ok shows ConnectionManager "Attached. b true"
        until_ok shows SimAuthentication @ims
        busctl call org.ofono /lab/A0000000871002FFFFFFFF8900000100 org.ofono.USimApplication UmtsAuthenticate ayay \
            $(echo 1023553CBE9637A89D218AE64DAE47BF351055F328B43577B9B94A9FFAC354DFAFB3 | sed "s/../0x& /g")
        # While +CCHC is under way, oFono takes every unsolicited line for its answer.
        until_ok grep -qz "AUTHENTICATE.*MANAGE CHANNEL" /run/rig/log/card
        echo remove >/run/rig/card && until_ok shows SimManager "Present. b false")",
                 {"001010123456789@ims", R"("RES" 8 165 66 17 213 227 186 80 191)"});
}

TEST_F(SimStacks, ModemManagerDrivesTheAtModemOnAUnixSocket) {
    expectOutput("none", "", R"(
        xcapsim card --at-listen /run/rig/at >/dev/null &
        rig polkitd &>/dev/null &
        rig modemmanager --test-enable --debug &>/dev/null &
        until_ok test -e /run/rig/at
        name=org.freedesktop.ModemManager1
        until_ok busctl call $name /${name//.//} $name.Test SetProfile ssas lab generic 1 /run/rig/at
        until_ok mmcli -m any --enable && mmcli -m any --command=+CIMI)",
                 {"response: '001010123456789'"});
}

} // namespace
} // namespace xcapsim::card
