// The classes of TS 27.007 7.4, and groups that do not go off, from the AT command to the server's document.
#include "harness/harness.hpp"

namespace harness::at_classes {
namespace {

struct AtCommands : testing::Test {
    Network network;
    Daemon daemon{network.keys() + softCard()};

    std::string send(const std::string& line) {
        auto answer = daemon.ctl({"at"}, "AT+CMEE=1;" + line).out;
        std::erase(answer, '\r');
        return answer;
    }
};

TEST_F(AtCommands, KeepVoiceAndVideoApart) {
    const std::string ok = "\nOK\n";
    EXPECT_EQ(send(R"(+CCFC=1,3,"+15555550100",145,1)"), ok);
    EXPECT_EQ(send("+CCFC=1,2"), "\n+CCFC: 1,1,\"+15555550100\",145\n" + ok);
    EXPECT_EQ(send("+CCFC=1,2,,,16"), "\n+CCFC: 1,16,\"+15555550100\",145\n" + ok);
    EXPECT_EQ(send(R"(+CCFC=1,3,"+15555550101",145,16)"), ok);
    EXPECT_EQ(send(R"(+CCFC=1,3,"+15555550102",145,1)"), ok);
    EXPECT_EQ(send("+CCFC=1,2"), "\n+CCFC: 1,1,\"+15555550102\",145\n+CCFC: 1,16,\"+15555550101\",145\n" + ok);
    EXPECT_EQ(send("+CCFC=1,0,,,1;+CCFC=1,2"), "\n+CCFC: 1,16,\"+15555550101\",145\n" + ok);
    EXPECT_EQ(send("+CCFC=4,2,,,1"), "\n+CCFC: 0,1\n" + ok);
    EXPECT_EQ(send("+CCFC=1,0;+CCFC=1,2,,,17"), "\n+CCFC: 0,17\n" + ok);
}

TEST_F(AtCommands, RefuseOtherClassesWithoutARequest) {
    for (const auto* line :
         {"+CCFC=0,0,,,4", "+CCFC=0,2,,,2", R"(+CLCK="AO",1,,8)", R"(+CLCK="AB",2,,4)", "+CCWA=,1,16", "+CCWA=,2,16"}) {
        EXPECT_EQ(send(line), "\n+CME ERROR: 4\n") << line;
    }
    EXPECT_EQ(network.requests(), Words{});
}

TEST_F(AtCommands, FailToSwitchAGroupOffWhereTheServerKeepsATimedRule) {
    const auto usual = network.document().text();
    for (const auto& document : {usual, simservs("")}) {
        for (const auto* media : {"audio", "video"}) {
            network.clear();
            network.load(document);
            daemon.call({"activate", "cfu", "+15555550100", "--media", media, "--end", "+2h"});
            daemon.call({"activate", "ocb", "--media", media, "--end", "+2h"});
            network.fault("keep-foreign");
            for (const auto* line : {"+CCFC=4,0", "+CCFC=4,4", "D#002#;", "D##002#;", R"(+CLCK="AB",0)", "D#330#;"}) {
                EXPECT_TRUE(contains(send(line), "ERROR")) << line << ' ' << media;
            }
        }
    }
}

} // namespace
} // namespace harness::at_classes
