#include "at/interpreter.hpp"
#include "text/text.hpp"

#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

namespace xcapctl::at {

using testing::ElementsAre;

class At : public testing::Test {
protected:
    static std::string spell(const Option& option) {
        if (const auto* list = std::get_if<std::vector<std::string>>(&option)) {
            return xcapclient::text::join(*list, "|");
        }
        if (const auto* number = std::get_if<std::uint32_t>(&option)) {
            return std::to_string(*number);
        }
        return std::holds_alternative<bool>(option) ? "yes" : std::get<std::string>(option);
    }

    Json answer(const Call& call) {
        std::string words = call.method + (' ' + xcapclient::text::join(call.arguments, " "));
        for (const auto& [key, option] : call.options.value()) {
            words += ' ' + key + '=' + spell(option);
        }
        if (call.effect == Effect::Writes) {
            writes.push_back(words);
        }
        if (!failure.empty()) {
            throw Failure(failure, "because");
        }
        if (replies.contains(words)) {
            return replies[words];
        }
        return words.starts_with("Mmi") ? Json::object() : status("not-provisioned");
    }

    static Json status(std::string_view state, Json more = {}) {
        more["state"] = state;
        return more;
    }

    Interpreter make(Interpreter::Source source) {
        return {source, [this](const Call& call) { return answer(call); },
                [this](std::string_view bytes) { output += bytes; },
                [this](std::string_view cause) { causes += cause; }};
    }

    std::string raw(std::string_view bytes) {
        output.clear();
        writes.clear();
        interpreter.receive(bytes);
        return output;
    }

    /// The lines of the response, with " | " between them.
    std::string send(const std::string& line) {
        const auto response = raw(line + '\r');
        std::vector<std::string> lines;
        for (const auto each : xcapclient::text::split(response, '\n')) {
            if (each.size() > 1) {
                lines.emplace_back(each.substr(0, each.size() - 1));
            }
        }
        return xcapclient::text::join(lines, " | ");
    }

    Interpreter interpreter = make(Interpreter::Source::Script);
    std::map<std::string, Json> replies;
    std::string failure;
    std::vector<std::string> writes;
    std::string output;
    std::string causes;
};

TEST_F(At, EachChangeBecomesItsCall) {
    for (const auto& [line, call] : std::vector<std::pair<std::string, std::string>>{
             {R"(AT+CCFC=2,3,"+15551234567",145,1,,,20)", "Activate cfnr classes=1 target=+15551234567 timer=20"},
             {R"(at + ccfc = 0, 3, "15551234567", 145, 7, "", 128, 20)", "Activate cfu classes=7 target=+15551234567"},
             {R"(AT+CCFC=5,3,"0123",129,16,,,0)", "Activate conditional-forwarding classes=16 target=0123"},
             {"AT+CCFC=1,1", "Activate cfb classes=7"},
             {R"(AT+CCFC=3,0,"123",129,0)", "Deactivate cfnrc classes=7 with-cfnl=yes"},
             {R"(AT+CCFC=3,3,"123")", "Activate cfnrc classes=7 target=123 with-cfnl=yes"},
             {"AT+CCFC=3,1,,,16", "Activate cfnrc classes=16 with-cfnl=yes"},
             {"AT+CCFC=3,4", "Deactivate cfnrc classes=7 erase=yes with-cfnl=yes"},
             {"AT+CCFCU=3,0", "Deactivate cfnrc classes=7"},
             {"AT+CCFC=4,4", "Deactivate all-forwarding classes=7 erase=yes"},
             {R"(AT+CCFCU=2,3,2,145,"+15551234567",1,"","",,20)",
              "Activate cfnr classes=1 target=+15551234567 timer=20"},
             {R"(AT+CCFCU=0,3,2,1,"1555")", "Activate cfu classes=7 target=+1555"},
             {R"(AT+CCFCU=7,3,1,0,"sip:A@b;x=\22,y")", "Activate cfnl classes=7 target=sip:A@b;x=\",y"},
             {R"(AT+CLCK="ao",1,"12 4")", "Activate ocb classes=7 password=12 4"},
             {R"(AT+CLCK="OX",1)", "Activate ocb-intl-exhc classes=7"},
             {R"(AT+CLCK="AC",0,"",255)", "Deactivate incoming-barring classes=255"},
             {R"(AT+CPWD="AB","1234","5678")", "ChangePassword 1234 5678"},
             {"AT+CCWA=,1", "Activate cw classes=7"},
             {"AT+CCWA=1,0,1", "Deactivate cw classes=1"},
             {"AT+CLIR=0", "Deactivate oir"},
             {"AT+CLIR=1", "Activate oir"},
             {"AT+CLIR=2", "Deactivate oir per-call=yes"},
             {"ATD**21*+1555#;", "Mmi **21*+1555#"},
             {R"(AT+XCAP="Activate","icbesu","sip:a@b,+1")", "Activate icb-except identities=sip:a@b|+1"},
             {R"(AT+XCAP="activate","cfnr/video",,60)", "Activate cfnr media=video timer=60"}}) {
        EXPECT_EQ(send(line), "OK") << line << causes;
        EXPECT_THAT(writes, ElementsAre(call));
    }
}

TEST_F(At, AQueryGivesALineForEachActiveClass) {
    replies["Query cfnr"] = replies["Query cfnr classes=1"] =
        status("active", {{"service", "cfnr"}, {"target", "tel:+1555"}, {"number", "+1555"}, {"timer", 20}});
    replies["Query cfnr classes=16"] = status("active", {{"target", "sip:\"\r\nOK@é"}});
    replies["Mmi *#33#"] = {{"ocb", status("active")}};
    replies["Query oip"] = status("active");
    replies["Query oir"] = status("inactive", {{"per-call", true}});
    replies["Mmi *#61#"] = {{"cfnr", replies["Query cfnr"]}, {"cfnr/video", replies["Query cfnr classes=16"]}};
    replies["Mmi *#61**11#"] = {{"cfnr", replies["Query cfnr"]}};

    EXPECT_EQ(send("AT+CCFC=2,2"), R"(+CCFC: 1,1,"+1555",145,,,20 | +CCFC: 1,16,"sip:\22\0D\0AOK@\C3\A9",129 | OK)");
    EXPECT_EQ(send("AT+CCFC=2,2,,,17"), send("AT+CCFC=2,2"));
    EXPECT_EQ(send(R"(AT+CCFCU=2,2,2,129,"",1)"), R"(+CCFCU: 1,1,2,1,"+1555",,,20 | OK)");
    EXPECT_EQ(send("AT+CCFC=0,2"), "+CCFC: 0,7 | OK");
    EXPECT_EQ(send(R"(AT+CLCK="AO",2;+CLCK="AI",2,,1)"), "+CLCK: 1,1 | +CLCK: 0,1 | OK");
    EXPECT_EQ(send("AT+CCWA=1,2;+CCWA?"), "+CCWA: 0,7 | +CCWA: 1 | OK");
    EXPECT_EQ(send("AT+CLIP=1;+CLIP?;+COLP?;+COLR;+CLIR?"), "+CLIP: 1,1 | +COLP: 0,0 | +COLR: 0 | +CLIR: 2,4 | OK");
    EXPECT_TRUE(writes.empty());
    EXPECT_EQ(send("ATD*#61**11#;"), R"(+XCAP: "cfnr","active","tel:+1555",20 | OK)");
    EXPECT_EQ(send(R"(AT+XCAP="query","cfnr")"), R"(+XCAP: "cfnr","active","tel:+1555",20 | OK)");
    EXPECT_EQ(send("AT+CLIR=?;+COLR=?;+CCFC=?"), "+CLIR: (0-2) | +CCFC: (0-5,7) | OK");
}

TEST_F(At, AGroupThatIsPartlyOnIsNeverOff) {
    replies["Query all-forwarding classes=1"] = status("mixed", {{"service", "all-forwarding"}, {"target", "tel:+1"}});
    replies["Query all-barring classes=1"] = status("mixed", {{"service", "all-barring"}});
    EXPECT_EQ(send(R"(AT+CCFC=4,2;+CLCK="AB",2)"), "+CCFC: 1,1 | +CLCK: 1,1 | OK");
}

TEST_F(At, AQueryNamesEachOtherRuleOnce) {
    const auto shadowed = status("inactive", {{"service", "cfu"}, {"other-rules", Strings{"rule/\"a"}}});
    replies["Query cfu"] = replies["Query ocb classes=1"] = shadowed;
    replies["Mmi *#21#"] = {{"cfu", shadowed}, {"cfu/video", shadowed}};
    const std::string rule = R"( | +XCAP: "rule/\22a","active" | OK)";
    EXPECT_EQ(send("AT+CCFC=0,2"), "+CCFC: 0,7" + rule);
    EXPECT_EQ(send(R"(AT+CLCK="AO",2,,1)"), "+CLCK: 0,1" + rule);
    EXPECT_EQ(send(R"(AT+XCAP="query","cfu")"), R"(+XCAP: "cfu","inactive")" + rule);
    EXPECT_THAT(send("ATD*#21#;"), testing::EndsWith(R"("inactive")" + rule));
}

TEST_F(At, BadLinesWriteNothingAndNeverShowAPassword) {
    send("AT+CMEE=1");
    const auto expect = [this](const std::string& result, const std::vector<std::string>& lines) {
        for (const auto& line : lines) {
            EXPECT_EQ(send(line), result) << line.substr(0, 80);
            EXPECT_TRUE(writes.empty()) << line.substr(0, 80);
        }
    };
    expect("ERROR", {"hello", "AT+CLIR=1;+NONE", "AT+CCFC?", "AT+CCFC", "ATS0=1", R"(AT+CLCK="AO",1,"9876)",
                     R"(AT+CLCK="AO",1,"9876"x)", R"(AT+CLCK="AO",1,"9876\")", R"(AT+CLCK="AO",1,"9876\-1")",
                     "AT+CLIR=1" + std::string(longestLine, ' ')});
    expect("+CME ERROR: 50", {"AT+CCFC=8,0", "AT+CCFC=0", "AT+CCFC=0,3", "AT+CCFC=0,0,,,,,,,", "AT+CLIR=3", "ATE2",
                              R"(AT+CLCK="AO","9876")", R"(AT+CPWD="AB","9876")", R"(AT+XCAP="activate","cfx")",
                              R"(AT+XCAP="on","cw")", R"(AT+CCFCU=0,1,0,0,"123")"});
    expect("+CME ERROR: 4",
           {"AT+CCFCU=6,0", R"(AT+CLCK="SC",0,"9876")", "ATD5551234;", R"(AT+CCFC=0,3,"1",129,1,"2")"});
    EXPECT_THAT(causes, testing::Not(testing::HasSubstr("9876")));
    EXPECT_THAT(causes, testing::HasSubstr("limit of 4096"));
}

// TS 27.007 9.1 and 9.2.1.
TEST_F(At, AnErrorTakesTheChosenStyleAndEndsTheLine) {
    failure = "Password";
    EXPECT_EQ(send("AT+CLIR=1;+CLIR=0"), "ERROR");
    EXPECT_EQ(writes.size(), 1U);
    EXPECT_EQ(send("AT+CMEE=1;+CLIR=1"), "+CME ERROR: 16");
    EXPECT_EQ(send("AT+CMEE=2;+CLIR=1"), "+CME ERROR: incorrect password");
    failure = "Unconfirmed";
    EXPECT_EQ(send("AT+CLIR=1"), "+CME ERROR: unknown");
    EXPECT_EQ(send("ATZ+CMEE?"), "+CMEE: 0 | OK");
}

// V.250 5.2, 5.7 and 6.2.
TEST_F(At, APortEchoesEditsAndFrames) {
    interpreter = make(Interpreter::Source::Port);
    EXPECT_EQ(raw("noise\rA"), "noise\rA");
    EXPECT_EQ(raw("TE0\rAT\r\n"), "TE0\r\r\nOK\r\n\r\nOK\r\n");
    EXPECT_EQ(raw("~AT+CLIR=0\b1\ra/"), "\r\nOK\r\n\r\nOK\r\n");
    EXPECT_THAT(writes, ElementsAre("Activate oir", "Activate oir"));
    EXPECT_EQ(raw("ATV0&C1&D2+CMEE?\rAT!\r"), "+CMEE: 0\r\n0\r4\r");
    EXPECT_EQ(raw("ATQ1\r"), "");
}

} // namespace xcapctl::at
