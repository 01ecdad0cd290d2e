#include "card_fixture.hpp"

namespace xcapsim::card {
namespace {

TEST_F(SimCard, ListsItsApplications) {
    EXPECT_TRUE(fetch("00A40004022F00")
                    .starts_with("622782054221002603"
                                 "83022F00"));
    EXPECT_EQ(send("00B2010400"), "6C26");
    EXPECT_TRUE(send("00B2010426").starts_with("61184F10A0000000871002"));
    EXPECT_TRUE(send("00B2020426").starts_with("61184F10A0000000871004"));
    EXPECT_EQ(send("00B2030426"), std::string(76, 'F') + "9000");
    EXPECT_EQ(send("00B2040426"), "6A83");
    EXPECT_EQ(send("00B0000001"), "6981");
}

TEST_F(SimCard, HasNoIsimWhenMadeWithout) {
    Uicc usimOnly({defaultSubscriber(), false}, switches, observer);
    EXPECT_EQ(usimOnly.transmit(hex(selectIsim)).status, Status::FileNotFound);
    EXPECT_EQ(usimOnly.transmit(hex("00B202F426")).data, Bytes(38, 0xFF));
}

TEST_F(SimCard, TheRecordPointerStaysWhenTheLengthIsWrong) {
    EXPECT_EQ(send("00B200F200"), "6C26");
    EXPECT_TRUE(send("00B2000226").starts_with("61184F10A0000000871002"));
    EXPECT_TRUE(send("00B2000226").starts_with("61184F10A0000000871004"));
    EXPECT_TRUE(send("00B2000326").starts_with("61184F10A0000000871002"));
    EXPECT_EQ(send("00B2000326"), "6A83");
}

TEST_F(SimCard, HoldsTheUsimsIdentity) {
    EXPECT_EQ(send("00B082000A"), "980001012143658709F4"
                                  "9000");
    EXPECT_EQ(send(selectUsim), "9000");
    EXPECT_EQ(send("00B0000009"), "6986");
    EXPECT_EQ(send("00A4000C026F07"), "9000");
    EXPECT_EQ(send("00B0000000"), "6C09");
    EXPECT_EQ(send("00B0000009"), "0809101010325476989000");
    EXPECT_EQ(send("00B0000702"), "76989000");
    EXPECT_EQ(send("00B0000901"), "6B00");
    EXPECT_EQ(send("00D600000100"), "6982");
    EXPECT_EQ(send("00B0830004"), "000000029000");
}

TEST_F(SimCard, CodesAnEvenImsiAndALongImpi) {
    const auto subscriber =
        parseSubscriber("imsi=31041012345678\nmnc-length=3\nimpi=" + std::string(128, 'a') + "@b", "");
    Uicc other({subscriber}, switches, observer);
    other.transmit(hex(selectUsim));
    EXPECT_EQ(toHex(other.transmit(hex("00B0870009")).data), "0831011410325476f8");
    EXPECT_EQ(toHex(other.transmit(hex("00B0830301")).data), "03");
    other.transmit(hex(selectIsim));
    EXPECT_EQ(toHex(other.transmit(hex("00B0820004")).data), "80818261");
}

TEST_F(SimCard, HoldsTheIsimsIdentities) {
    const auto impi = toUpper(toHex(toBytes("001010123456789@ims.mnc001.mcc001.3gppnetwork.org")));
    send(selectIsim);
    send("00A4000C026F02");
    EXPECT_EQ(send("00B0000034"), "8031" + impi + "FF9000");
    send("00A4000C026F04");
    EXPECT_TRUE(send("00B2010480").starts_with("80357369703A" + impi + "FF"));
}

TEST_F(SimCard, SelectsOnlyWhatIsWithinReach) {
    EXPECT_EQ(send("00A4000C026F07"), "6A82");
    EXPECT_EQ(send("00A4000C027FFF"), "6A82");
    EXPECT_EQ(send("80F2000112"), "6985");
    EXPECT_EQ(send("00A4040C10A0000000871004FFFFFFFF8900000100"), "9000");
    EXPECT_EQ(send("00A4000C022F00"), "6A82");
    EXPECT_EQ(send("00A4080C022FE2"), "9000");
    EXPECT_EQ(send("00A4000C026F02"), "6A82");
    EXPECT_EQ(send("00A4080C043F002FE2"), "6A82");
    EXPECT_EQ(send("00A4080C047FFF6F02"), "9000");
    EXPECT_EQ(send("80F2000112"), "8410A0000000871004FFFFFFFF89000001009000");
    EXPECT_EQ(send("00A4044C07A0000000871004"), "9000");
    EXPECT_EQ(send("00A4000C027FFF"), "6A82");
}

TEST_F(SimCard, StepsThroughApplicationsByPartialName) {
    EXPECT_NE(fetch("00A4040405A000000087").find("A0000000871002"), std::string::npos);
    EXPECT_NE(fetch("00A4040605A000000087").find("A0000000871004"), std::string::npos);
    EXPECT_EQ(fetch("00A4040605A000000087"), "6A82");
}

TEST_F(SimCard, RefusesMalformedCommands) {
    EXPECT_EQ(send(""), "6700");
    EXPECT_EQ(send("00A4000C033F00"), "6700");
    EXPECT_EQ(send("00A40000023F00"), "6A86");
    EXPECT_EQ(send("A0A40000023F00"), "6E00");
    EXPECT_EQ(send("00F2000C00"), "6E00");
    EXPECT_EQ(send("04A4000C023F00"), "6882");
    EXPECT_EQ(send("00CA000000"), "6D00");
}

TEST_F(SimCard, EachChannelHasItsOwnSelection) {
    EXPECT_EQ(send("01A4000C023F00"), "6881");
    EXPECT_EQ(send("0070000000"), "6C01");
    send(selectUsim);
    EXPECT_EQ(send("0070000001"), "019000");
    EXPECT_EQ(send("01A4000C026F07"), "6A82");
    EXPECT_EQ(send("01" + selectIsim.substr(2)), "9000");
    EXPECT_EQ(send("0170000001"), "029000");
    EXPECT_EQ(send("0070000001"), "039000");
    EXPECT_EQ(send("0070000001"), "6A81");
    EXPECT_EQ(send("00B0870001"), "089000");
    EXPECT_EQ(send("02B0820001"), "809000");
    EXPECT_EQ(send("0070800200"), "9000");
    EXPECT_EQ(send("0070800200"), "6881");
    EXPECT_EQ(uicc().openChannels(), 2U);
    uicc().reset();
    EXPECT_EQ(uicc().openChannels(), 0U);
}

TEST_F(SimCard, ResponseDataWaitsForTheNextCommandOnly) {
    send("0070000001");
    send(selectIsim);
    EXPECT_EQ(send(authenticate), "612C");
    EXPECT_EQ(send("01C000002C"), "6985");
    EXPECT_EQ(send("00C0000000"), "6C2C");
    EXPECT_EQ(send("00C0000002"), "DB08612A");
    send("80F2000C00");
    EXPECT_EQ(send("00C000002A"), "6985");
}

TEST_F(SimCard, AuthenticatesOnceForEachChallenge) {
    send(selectUsim);
    // Kc is osmo-auc-gen's.
    EXPECT_EQ(fetch(authenticate + "00"), keys + "08EAE4BE823AF9A08B9000");
    uicc().reset();
    send(selectIsim);
    // AUTS starts with the set's SQN xor its AK*.
    EXPECT_TRUE(fetch(authenticate).starts_with("DC0EBA853F3C123C"));
    EXPECT_EQ(uicc().authenticator().runs(), 2U);
}

TEST_F(SimCard, TakesAnOlderSqnOnlyWithAnotherIndex) {
    send(selectIsim);
    const auto tagFor = [this](std::uint64_t sqn) {
        const auto vector = defaultSubscriber().aka().makeVector(Bytes(16, 7), sqn);
        return fetch("008800812210" + toHex(vector.rand) + "10" + toHex(vector.autn)).substr(0, 2);
    };
    EXPECT_EQ(tagFor(96), "DB");
    EXPECT_EQ(tagFor(64), "DC");
    EXPECT_EQ(tagFor(65), "DB");
}

TEST_F(SimCard, RefusesToAuthenticateOutOfPlace) {
    EXPECT_EQ(send(authenticate), "6985");
    send(selectIsim);
    EXPECT_EQ(send(authenticate.substr(0, authenticate.size() - 2) + "00"), "9862");
    EXPECT_EQ(send("0088008423DD" + challenge), "9864");
    EXPECT_EQ(send("0088008111" + challenge.substr(0, 34)), "6700");
    send("00A4000C023F00");
    EXPECT_EQ(send(authenticate), "6985");
    send("00A4000C027FFF");
    EXPECT_EQ(fetch(authenticate), keys + "9000");
}

TEST_F(SimCard, ThePinGuardsIdentityAndKeys) {
    const std::string right = "002000010831323334FFFFFFFF";
    const std::string wrong = "002000010830303030FFFFFFFF";
    EXPECT_NE(fetch("00A40004023F00").find("C609900140830101"), std::string::npos);
    EXPECT_EQ(send(right), "6984");
    switches.enable(SwitchKind::Quirk, "pin");
    EXPECT_NE(fetch("00A40004023F00").find("C6099001C0830101"), std::string::npos);
    send(selectUsim);
    EXPECT_EQ(send("00B0870001"), "6982");
    EXPECT_EQ(send(authenticate), "6982");
    EXPECT_EQ(send(wrong), "63C2");
    EXPECT_EQ(send("0020000100"), "63C2");
    EXPECT_EQ(send(right), "9000");
    EXPECT_EQ(send("00B0870001"), "089000");
    uicc().reset();
    EXPECT_FALSE(uicc().pin().satisfied());
    for (const auto* status : {"63C2", "63C1", "63C0"}) {
        EXPECT_EQ(send(wrong), status);
    }
    EXPECT_EQ(send(right), "6983");
}

TEST_F(SimCard, UnderT1DataComesAtOnceIfAskedFor) {
    remake({"t1"});
    EXPECT_EQ(send("00A4040407A0000000871004"), "9000");
    EXPECT_EQ(send(authenticate + "00"), keys + "9000");
    EXPECT_EQ(send("00B0830000"), "0000009000");
    EXPECT_EQ(send("00B0830004"), "0000006282");
}

TEST_F(SimCard, EachQuirkChangesItsAnswer) {
    struct Row {
        const char* quirk;
        std::string before, apdu, answer;
    };
    for (const auto& row : std::vector<Row>{
             {"no-channels", selectUsim, "0070000001", "6881"},
             {"channels=1", "0070000001", "0070000001", "6A81"},
             {"full-aid", selectUsim, selectUsim, "6A82"},
             {"toolkit", selectUsim, "00B0870001", "08910B"},
             {"chunks=2", "00A40004023F00", "00C0000004", "62286128"},
             {"plain-software", selectUsim, "00A4040C07A0000000871009", "6A88"},
             {"plain-software", selectUsim, "0088008423DD" + challenge, "6B00"},
             {"pin-attempts=2", selectUsim, "0020000100", "63C2"},
             {"blank-isim", selectIsim, "00B0820002", "FFFF9000"},
             {"empty-isim", selectIsim, "00B0820003", "8000FF9000"},
             {"isim-first", "00A4040C05A000000087", "00B0820001", "809000"},
             {"short-ad", selectUsim, "00B0830004", "6C03"},
             {"gba-u", selectUsim, "00B0840801", "089000"},
             {"gba-u", selectIsim, "00B0870001", "029000"},
         }) {
        remake({row.quirk});
        send(row.before);
        EXPECT_EQ(send(row.apdu), row.answer) << row.quirk;
    }
}

TEST_F(SimCard, AnSqnThatIsAheadIsToldToTheNetwork) {
    remake({"sqn-ahead"});
    send(selectUsim);
    const auto aka = defaultSubscriber().aka();
    const auto answerTo = [&](std::uint64_t sqn) {
        return fetch("008800812210" + toHex(Bytes(16)) + "10" + toHex(aka.makeVector(Bytes(16), sqn).autn));
    };
    const auto sqn = aka.openAuts(Bytes(16), hex(answerTo(32).substr(4, 28))).value();
    EXPECT_TRUE(answerTo(sqn + 32).starts_with("DB"));
}

// MAC*, RES and the key were computed from TS 35.207 set 1 with the openssl program.
TEST_F(SimCard, RunsGbaUOnEitherApplication) {
    const auto field = [](const Bytes& value) { return toHex(lengthValue(value)); };
    const auto naf = "DE" + field(concat({toBytes("xcap.ims.mnc001.mcc001.pub.3gppnetwork.org"), hex("0100000002")}));
    const auto isimForm = "00880084" + field(hex(naf));
    const auto usimForm = "00880084" + field(hex(naf + field(toBytes(defaultSubscriber().impi))));
    for (const bool usim : {true, false}) {
        remake({"gba-u"});
        send(usim ? selectUsim : selectIsim);
        EXPECT_EQ(send("0088008423DD" + challenge), "9862");
        EXPECT_EQ(fetch("0088008423DD" + challenge.substr(0, 52) + "8C7F3F0D723FB244"), "DB08A54211D5E3BA50BE9000");
        EXPECT_EQ(send(usim ? usimForm : isimForm), "6985");
        send(usim ? "00A4000C026FD6" : "00A4000C026FD5");
        EXPECT_EQ(send("00B0000011"), challenge.substr(0, 34) + "9000");
        EXPECT_EQ(send("00D60011040142014C"), "9000");
        EXPECT_EQ(uicc().authenticator().lastBootstrap().btid, "B");
        EXPECT_EQ(send(usim ? isimForm : usimForm), "6700");
        EXPECT_EQ(fetch(usim ? usimForm : isimForm),
                  "DB20FD1AC8D09E974A83D864E40F158DDB173379A13316DE75A7F659D3B4AB4DFFAB9000");
    }
}

// MAC* is the MAC of TS 35.207 set 1, xor the start of Python's SHA-256 of its IK.
TEST_F(SimCard, RunsGbaUWithSha256) {
    remake({"gba-u=sha-256"});
    send(selectUsim);
    const auto withoutMac = "0088008423DD" + challenge.substr(0, 52);
    EXPECT_EQ(send(withoutMac + "8C7F3F0D723FB244"), "9862");
    EXPECT_EQ(fetch(withoutMac + "2D83035AB7C3BBF1"), "DB08A54211D5E3BA50BE9000");
}

} // namespace
} // namespace xcapsim::card
