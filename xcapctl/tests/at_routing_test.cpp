#include "at/modem_lines.hpp"
#include "at/routing.hpp"
#include "failure.hpp"

#include <gmock/gmock.h>

namespace xcapctl::at {
namespace {

/// The modem's commands as they are sent, and the names of ours in brackets.
std::string routesOf(std::string_view body) {
    std::string routes;
    for (const auto& step : stepsWithModem(body)) {
        for (const auto& command : step.modem) {
            routes += "AT" + command.text + ' ';
        }
        routes += step.ours ? '[' + step.ours->name + "] " : "";
    }
    return routes.substr(0, routes.size() - 1);
}

TEST(AtRouting, TheModemGetsItsCommandsAsTheyWereTyped) {
    for (const std::string body :
         {"+CFUN=1,1", "+C5GREG?", "+CLIP2=1", "^SYSINFO", "$QCPDPP=1", "!GSTATUS?", "S0=1", "S3=013", "&W", "I3",
          R"(+cgdcont=1,"IP","a;+CLIR=1 \")", R"(+CLCK="SC",1,"1234")", R"(+CPWD="P2","1","2")", "+IPR?",
          // TS 22.030 6.5: calls, one with the number shown, USSD, the IMEI, and a new PIN.
          "D+15555550100;", "D112", R"(D>"a;b";)", "D*31#5550100;", "D*100#;", "D*#06#", "D**04*1*2*2#;", "D#;", "D"}) {
        EXPECT_EQ(routesOf(body), "AT" + body);
    }
}

TEST(AtRouting, ALineMixesOursAndTheModems) {
    EXPECT_EQ(routesOf("E0 V1 &C1S0=0+CMEE=1;+CIMI; +ccfc=0,2"), "[E] [V] AT&C1 ATS0=0 [+CMEE] AT+CIMI [+CCFC]");
    EXPECT_EQ(routesOf("D*#21#;D ##002#;D**03**1*2*2#;D1;H"), "[D] [D] [D] ATD1; ATH");
    EXPECT_EQ(routesOf(R"(+CLCK = "ao",2;+CLCK=?;+CPWD=AB,1,2)"), "[+CLCK] [+CLCK] [+CPWD]");
    EXPECT_EQ(routesOf("+CCWA=1,1,1;+CCWA=,2;+CLIP=0;+CLIP?"), "AT+CCWA=1 [+CCWA] [+CCWA] AT+CLIP=0 [+CLIP] [+CLIP]");
    EXPECT_EQ(routesOf("&F"), "AT&F AT [&F]");
}

TEST(AtRouting, WhatIsDamagedOrWouldEndCommandModeIsRefused) {
    for (const auto* body : {R"(+CIMI;+CPIN="1)", "\xC2\xA0+CLIR=1", "+CLIR?x", "D*99#", "DT*99***1#", "+CGDATA", "O",
                             "+CMUX=0", "+IPR=9600", "S3=10"}) {
        EXPECT_THROW(stepsWithModem(body), Failure) << body;
    }
}

// TS 27.005 3.4.3 and 3.5.1.
TEST(AtModemLines, AShortMessageIsNeitherResultNorPromptHoweverItArrives) {
    ModemLines lines;
    std::string seen;
    for (const char byte : std::string_view("\n\r\n+CMGL: 1\r\nOK\r\n+CMGL: 2\r\n> a\nb\r\n\r\nOK\r\n\r\n> ")) {
        lines.add({&byte, 1});
        while (const auto line = lines.take()) {
            seen += line->text + (line->isFinal() ? "!" : (line->kind == ModemLine::Kind::Prompt ? "?" : "|"));
        }
    }
    EXPECT_EQ(seen, "+CMGL: 1|OK|+CMGL: 2|> a\nb|OK!> ?");
    EXPECT_FALSE(lines.midway());
}

} // namespace
} // namespace xcapctl::at
