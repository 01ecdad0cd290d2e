#include "card/modem.hpp"
#include "card_fixture.hpp"

namespace xcapsim::card {
namespace {

class SimModem : public SimCard {
protected:
    void SetUp() override { modem.receive("ATE0+CMEE=1\r"); }

    /// The lines of the answer, joined by |.
    std::string at(const std::string& command) {
        std::string answer(trim(modem.receive("AT" + command + "\r")));
        for (auto gap = answer.find("\r\n\r\n"); gap != std::string::npos; gap = answer.find("\r\n\r\n")) {
            answer.replace(gap, 4, "|");
        }
        return answer;
    }

    Modem modem{uicc, observer};
};

TEST_F(SimModem, FramesLinesAsV250Says) {
    EXPECT_EQ(at("Z"), "OK");
    EXPECT_EQ(modem.receive("\nat + cix"), "\nat + cix");
    EXPECT_EQ(modem.receive("\bmi\r"), "\bmi\r\r\n001010123456789\r\n\r\nOK\r\n");
    EXPECT_EQ(modem.receive("ATE0\r"), "ATE0\r\r\nOK\r\n");
    EXPECT_EQ(modem.receive("noise\r\r"), "");
    EXPECT_EQ(at("+CPIN?;+CMEE?;+NONE;+CIMI"), "+CPIN: READY|+CMEE: 0|ERROR");
    EXPECT_EQ(at(std::string(5000, ' ')), "ERROR");
    EXPECT_EQ(at(""), "OK");
}

TEST_F(SimModem, ReportsErrorsInTheChosenStyle) {
    EXPECT_EQ(at("+CCHC=9"), "+CME ERROR: 21");
    EXPECT_EQ(at("+CMEE=2;+CCHC=9"), "+CME ERROR: invalid index");
    EXPECT_EQ(at("+CMEE=0;+CCHC=9"), "ERROR");
}

TEST_F(SimModem, PassesApdusAsTheyAre) {
    EXPECT_EQ(at("+CSIM=78,\"" + authenticate + "\""), R"(+CSIM: 4,"6135"|OK)");
    EXPECT_EQ(at(R"(+CSIM=10,"00C0000002")"), R"(+CSIM: 8,"DB086133"|OK)");
    for (const auto* bad : {R"(5,"0070000001")", "10,0070000001", R"(9,"007000000")", "10", R"(10,"0070000001",1)"}) {
        EXPECT_EQ(at(std::string("+CSIM=") + bad), "+CME ERROR: 50") << bad;
    }
    EXPECT_EQ(at(R"(+CSIM=10,"0070000001)"), "ERROR");
}

TEST_F(SimModem, KeepsSessionsOnLogicalChannels) {
    const std::string open = R"(+CCHO="A0000000871004")";
    EXPECT_EQ(at(R"(+CCHO="A0000000871009")"), "+CME ERROR: 22");
    EXPECT_EQ(uicc.openChannels(), 0U);
    EXPECT_EQ(at(open), "+CCHO: 257|OK");
    EXPECT_EQ(at("+CGLA=257,78,\"" + authenticate + "\""), R"(+CGLA: 4,"612C"|OK)");
    EXPECT_EQ(at(R"(+CGLA=257,10,"00C000002C")"), "+CGLA: 92,\"" + keys + "9000\"|OK");
    EXPECT_EQ(at(R"(+CGLA=1,10,"00C000002C")"), "+CME ERROR: 21");
    EXPECT_EQ(at("+CRLA=257,176,28418,0,0,2"), R"(+CRLA: 144,0,"8031"|OK)");
    at(open + ";" + open);
    EXPECT_EQ(at(open), "+CME ERROR: 20");
    EXPECT_EQ(at("+CCHC=257"), "OK");
    EXPECT_EQ(at("+CCHC=257"), "+CME ERROR: 21");
    EXPECT_EQ(uicc.openChannels(), 2U);
}

TEST_F(SimModem, ReadsFilesWithRestrictedAccess) {
    EXPECT_EQ(at("+CRSM=176,28589,0,0,0"), R"(+CRSM: 144,0,"00000002"|OK)");
    EXPECT_EQ(at(R"(+CRSM=176,28423,0,0,2,,"3F007FFF")"), R"(+CRSM: 144,0,"0809"|OK)");
    EXPECT_TRUE(at("+CRSM=192,12032").starts_with(R"(+CRSM: 144,0,"62)"));
    EXPECT_TRUE(at("+CRSM=178,12032,1,4,38").starts_with(R"(+CRSM: 144,0,"61184F10A0000000871002)"));
    EXPECT_TRUE(at("+CUAD").starts_with(R"(+CUAD: "61184F10A0000000871002)"));
    EXPECT_EQ(at("+CRSM=176,28418,0,0,2"), "+CRSM: 106,130|OK");
    EXPECT_EQ(at(R"(+CRSM=214,12037,0,0,2,"6465";+CRSM=176,12037,0,0,2)"), R"(+CRSM: 144,0|+CRSM: 144,0,"6465"|OK)");
    EXPECT_EQ(at("+CRSM=136,0,0,129,0"), "+CME ERROR: 4");
}

TEST_F(SimModem, AsksForThePin) {
    EXPECT_EQ(at(R"(+CPIN="1234")"), "+CME ERROR: 3");
    switches.enable(SwitchKind::Quirk, "pin=0042");
    EXPECT_EQ(at("+CPIN?;+CIMI"), "+CPIN: SIM PIN|+CME ERROR: 11");
    EXPECT_EQ(at(R"(+CPIN="1234")"), "+CME ERROR: 16");
    EXPECT_EQ(uicc.pin().attempts(), 2U);
    EXPECT_EQ(at(R"(+CPIN="0042";+CPIN?)"), "+CPIN: READY|OK");
    uicc.reset();
    for (int attempt = 0; attempt < 3; ++attempt) {
        at(R"(+CPIN="1234")");
    }
    EXPECT_EQ(at(R"(+CPIN?;+CPIN="0042")"), "+CPIN: SIM PUK|+CME ERROR: 12");
}

} // namespace
} // namespace xcapsim::card
