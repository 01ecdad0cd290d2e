#include "card/modem.hpp"
#include "card_fixture.hpp"
#include "common/error.hpp"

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

    Modem modem{slot, network, switches, observer};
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
    EXPECT_EQ(uicc().openChannels(), 0U);
    EXPECT_EQ(at(open), "+CCHO: 257|OK");
    EXPECT_EQ(at("+CGLA=257,78,\"" + authenticate + "\""), R"(+CGLA: 4,"612C"|OK)");
    EXPECT_EQ(at(R"(+CGLA=257,10,"00C000002C")"), "+CGLA: 92,\"" + keys + "9000\"|OK");
    EXPECT_EQ(at(R"(+CGLA=1,10,"00C000002C")"), "+CME ERROR: 21");
    EXPECT_EQ(at("+CRLA=257,176,28418,0,0,2"), R"(+CRLA: 144,0,"8031"|OK)");
    at(open + ";" + open);
    EXPECT_EQ(at(open), "+CME ERROR: 20");
    EXPECT_EQ(at("+CCHC=257"), "OK");
    EXPECT_EQ(at("+CCHC=257"), "+CME ERROR: 21");
    EXPECT_EQ(uicc().openChannels(), 2U);
}

TEST_F(SimModem, CountsEachCommandOfALine) {
    const auto before = modem.commands();
    EXPECT_EQ(at("+CIMI;+CPIN?"), "001010123456789|+CPIN: READY|OK");
    EXPECT_EQ(modem.commands(), before + 2);
    remake({"one-command", "no-cimi"});
    EXPECT_EQ(at("+CPIN?;+CPIN?"), "ERROR");
    EXPECT_EQ(at("E0+CPIN?"), "+CPIN: READY|OK");
    EXPECT_EQ(at("+CIMI"), "ERROR");
}

// TS 31.102 4.2.2 for EF_IMSI.
TEST_F(SimModem, AMultiImsiCardKeepsItsIccidAndItsChannels) {
    const auto iccid = at("+CRSM=176,12258,0,0,10");
    ASSERT_EQ(at(R"(+CCHO="A0000000871004")"), "+CCHO: 257|OK");
    uicc().switchTo(parseSubscriber("imsi = 001019876543210\nimpi = b@c\nk = " + std::string(32, '1'), "other"));
    EXPECT_EQ(at("+CRSM=176,12258,0,0,10"), iccid);
    EXPECT_EQ(at("+CRLA=257,176,28418,0,0,5"), R"(+CRLA: 144,0,"8003624063"|OK)");
    EXPECT_EQ(at("+CGLA=257,78,\"" + authenticate + "\""), R"(+CGLA: 4,"9862"|OK)");
    EXPECT_EQ(at("+CIMI"), "001019876543210|OK");

    switches.enable(SwitchKind::Quirk, "cached-imsi");
    EXPECT_EQ(at("+CIMI"), "001010123456789|OK");
    EXPECT_EQ(at("+CRSM=176,28423,0,0,9"), R"(+CRSM: 144,0,"080910108967452301"|OK)");
    slot.reset();
    EXPECT_EQ(at("+CIMI"), "001019876543210|OK");
}

TEST_F(SimModem, ShortIdentifiersMayBeMissingOrOthers) {
    const std::string readAd = R"(+CSIM=10,"00B0830004")";
    EXPECT_EQ(at(readAd), R"(+CSIM: 12,"000000029000"|OK)");
    remake({"no-sfi"});
    EXPECT_EQ(at(readAd), R"(+CSIM: 4,"6A82"|OK)");
    remake({"other-sfi"});
    EXPECT_EQ(at(readAd), R"(+CSIM: 4,"6A82"|OK)");
    EXPECT_EQ(at(R"(+CSIM=10,"00B08D0004")"), R"(+CSIM: 12,"000000029000"|OK)");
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
    EXPECT_EQ(uicc().pin().attempts(), 2U);
    EXPECT_EQ(at(R"(+CPIN="0042";+CPIN?)"), "+CPIN: READY|OK");
    uicc().reset();
    for (int attempt = 0; attempt < 3; ++attempt) {
        at(R"(+CPIN="1234")");
    }
    EXPECT_EQ(at(R"(+CPIN?;+CPIN="0042")"), "+CPIN: SIM PUK|+CME ERROR: 12");
}

TEST_F(SimModem, EachQuirkChangesItsReply) {
    const std::string open = R"(+CCHO="A0000000871004")";
    const std::string manage = R"(+CSIM=10,"0070000001")";
    struct Row {
        const char* quirk;
        std::string command, reply;
    };
    for (const auto& row : std::vector<Row>{
             {"long-session-id", open + ";+CCHC=00000000038aa32f", "+CCHO: 00000000038aa32f|OK"},
             {"cchc-line", open + ";+CCHC=258", "+CCHO: 258|+CCHC|OK"},
             {"bare-session-id", open, "1|OK"},
             {"no-test-commands", "+CGLA=?", "ERROR"},
             {"csim-basic-only", manage + R"(;+CSIM=8,"81F2000C")", R"(+CSIM: 6,"019000"|+CME ERROR: 13)"},
             {"csim-lock", manage, "+CME ERROR: 3"},
             {"csim-lock", "+CSIM=1;" + manage, R"(+CSIM: 6,"019000"|OK|#QSS: 0)"},
             {"crsm-needs-p3", "+CRSM=192,12032", "+CME ERROR: 50"},
             {"csim-only", open, "ERROR"},
             {"no-csim", manage, "ERROR"},
             {"no-crsm", "+CRSM=192,12032", "ERROR"},
             {"modem-no-channels", open, "+CME ERROR: 3"},
             {"modem-no-channels", manage, "+CME ERROR: 3"},
             {"cla-as-given", open + R"(;+CGLA=1,10,"01B0830003";+CGLA=1,10,"00B0830004";+CGLA=1,8,"82F2000C")",
              R"(+CCHO: 1|+CGLA: 10,"0000009000"|+CGLA: 12,"000000029000"|+CGLA: 4,"6881"|OK)"},
             {"stale-ef-ad", "+CRSM=176,28589,0,3,1", R"(+CRSM: 144,0,"03"|OK)"},
             {"auto-response", R"(+CSIM=10,"00B0830000")", R"(+CSIM: 12,"000000029000"|OK)"},
             {"no-cmee", "+CCHC=9", "ERROR"},
             {"lower-case", R"(+CSIM=10,"00B0830000")", R"(+CSIM: 4,"6c04"|OK)"},
             {"toolkit", "+CRSM=176,28589,0,3,1", R"(+CRSM: 145,11,"02"|OK)"},
             {"t1", "+CRSM=176,28589,0,3,1", R"(+CRSM: 144,0,"02"|OK)"},
             {"echo", "", "AT\r\r\nOK"},
         }) {
        remake({row.quirk});
        EXPECT_EQ(at(row.command), row.reply) << row.quirk;
    }
    remake({"unsolicited"});
    EXPECT_NE(at("+CIMI").find("001010123456789|+CREG"), std::string::npos);
    remake({"pin", "busy-after-pin=1"});
    EXPECT_EQ(at(R"(+CPIN="1234";+CPIN?)"), "+CME ERROR: 14");
    EXPECT_EQ(at("+CPIN?"), "+CPIN: READY|OK");
}

TEST_F(SimModem, FaultsStrikeWhereTheyAreAimed) {
    const auto run = "+CSIM=78,\"" + authenticate + "\"";
    const auto with = [&](const char* fault) {
        remake({});
        switches.enable(SwitchKind::Fault, fault);
        return at(run);
    };
    EXPECT_EQ(with("toolkit-busy"), R"(+CSIM: 4,"9300"|OK)");
    EXPECT_EQ(with("reset-on-authenticate"), R"(+CSIM: 4,"6985"|OK)");
    EXPECT_EQ(with("remove-on-authenticate"), "+CME ERROR: 10");
    EXPECT_EQ(with("busy"), "+CME ERROR: 14");
    EXPECT_EQ(with("garbage"), R"(+CSIM: 4,"?135"|OK)");
    EXPECT_EQ(with("silent=+CSIM"), "");
    EXPECT_EQ(at(""), "OK");
    EXPECT_EQ(with("late=AUTHENTICATE"), "");
    EXPECT_EQ(at("+CPIN?"), R"(+CSIM: 4,"6135"|OK|+CPIN: READY|OK)");
}

TEST_F(SimModem, MayRefuseAuthenticateOnlyInASession) {
    remake({"cgla-no-authenticate"});
    EXPECT_EQ(at(R"(+CCHO="A0000000871004";+CGLA=257,10,"00B0820002")"), R"(+CCHO: 257|+CGLA: 8,"80319000"|OK)");
    EXPECT_EQ(at("+CGLA=257,78,\"" + authenticate + "\""), "+CME ERROR: 3");
    EXPECT_EQ(at("+CSIM=78,\"" + authenticate + "\""), R"(+CSIM: 4,"6135"|OK)");
}

TEST_F(SimModem, ChannelsMayBeTakenOrSlowToClose) {
    const std::string open = R"(+CCHO="A0000000871004")";
    switches.enableAll({}, std::vector<std::string>{"no-free-channel=2", "close-busy=1"});
    EXPECT_EQ(at(open), "+CME ERROR: 20");
    EXPECT_EQ(at(R"(+CSIM=10,"0070000001")"), R"(+CSIM: 4,"6A81"|OK)");
    EXPECT_EQ(at(open + ";+CCHC=257"), "+CCHO: 257|+CME ERROR: 14");
    EXPECT_EQ(uicc().openChannels(), 1U);
    EXPECT_EQ(at("+CCHC=257"), "OK");
    EXPECT_EQ(uicc().openChannels(), 0U);
}

// TS 31.102 4.2.26: the last 14 bytes of a record.
TEST_F(SimModem, HoldsTheNumberAsTheQuirksSay) {
    const auto stored = [this](std::initializer_list<const char*> quirks, const std::string& record = "1") {
        remake(quirks);
        const auto reply = at("+CRSM=178,28480," + record + ",4,30");
        return reply.starts_with("+CRSM: 144") ? reply.substr(reply.find('"') + 33, 28) : reply;
    };
    EXPECT_EQ(stored({}), std::string(28, 'F'));
    EXPECT_EQ(stored({"msisdn"}), "07915155550501F0FFFFFFFFFFFF");
    EXPECT_EQ(stored({"msisdn=0770090012"}), "06817007900021FFFFFFFFFFFFFF");
    EXPECT_EQ(stored({"unflagged-msisdn"}), "07815155550501F0FFFFFFFFFFFF");
    EXPECT_EQ(stored({"national-msisdn"}), "06A15555551000FFFFFFFFFFFFFF");
    EXPECT_EQ(stored({"second-msisdn"}), std::string(28, 'F'));
    EXPECT_EQ(stored({"second-msisdn"}, "2"), "07915155550501F0FFFFFFFFFFFF");
    EXPECT_EQ(stored({"no-msisdn"}), "+CRSM: 106,130|OK");
    EXPECT_THROW(remake({"msisdn=+1 555"}), UsageError);
}

TEST_F(SimModem, FollowsTheCardOutAndIn) {
    at(R"(+CCHO="A0000000871004")");
    slot.remove();
    EXPECT_EQ(at("+CPIN?"), "+CME ERROR: 10");
    slot.insert(parseSubscriber("imsi=234150999999999", ""));
    EXPECT_EQ(at("+CIMI;+CCHC=257"), "234150999999999|+CME ERROR: 21");
}

} // namespace
} // namespace xcapsim::card
