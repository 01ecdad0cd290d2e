#include "sim/at/reply.hpp"
#include "sim/fake_modem.hpp"

#include <fcntl.h>
#include <filesystem>
#include <sys/file.h>

namespace xcapclient::sim::test {

using testing::Contains;
using testing::HasSubstr;
using testing::Not;
using testing::StartsWith;

class CardInModem : public testing::Test {
protected:
    using Filter = decltype(FakeModem::State::filter);

    void lacks(std::vector<std::string> commands) {
        modem.with([&commands](auto& state) { state.unsupported = commands; });
    }
    void filter(Filter filter) {
        modem.with([&filter](auto& state) { state.filter = filter; });
    }
    std::string openingError(Context::Duration timeout = std::chrono::seconds(10)) {
        return simErrorOf([this, timeout] { sim->open(context.within(timeout)); });
    }

    /// For a wait that only the timeout ends. On a busy machine a short one can end before `step`, so it is doubled.
    std::string openingErrorAt(std::string_view step) {
        for (std::chrono::milliseconds timeout(30);; timeout *= 2) {
            if (auto error = openingError(timeout); error.find(step) != std::string::npos || timeout.count() > 5000) {
                return error;
            }
        }
    }

    /// One AKA run succeeds, no channel stays open, and the modem's own application is still selected.
    void expectWorks(Application application) {
        EXPECT_EQ(sim->open(context).application, application);
        EXPECT_EQ(sim->open(context).imsi, "001010123456789");
        EXPECT_EQ(hexOf(sim->authenticate(firstChallenge(), SecurityContext::Aka, context).res), "a54211d5e3ba50bf");
        sim->finish();
        const auto card = modem.state().card;
        EXPECT_EQ(card.count("88"), 1);
        EXPECT_EQ(card.channels.size(), 1U);
        EXPECT_EQ(card.channels.at(0).application, FakeCard::usim);
        EXPECT_THAT(trace, Not(HasSubstr("A54211D5")));
    }

    std::vector<std::string> warmCommands() {
        modem.with([](auto& state) { state.commands.clear(); });
        sim->open(context);
        sim->finish();
        return modem.state().commands;
    }

    FakeModem modem;
    std::unique_ptr<Sim> sim = makeSim({.source = Source::At, .address = modem.device(), .pin = Secret("4711")});
    std::string trace;
    Context context{std::chrono::seconds(10), {}, [this](std::string_view, std::string_view text) { trace += text; }};
};

TEST_F(CardInModem, ThroughASession) {
    expectWorks(Application::Isim);
    EXPECT_THAT(warmCommands(),
                testing::ElementsAre("AT+CCHO=\"A0000000871004\"", "AT+CGLA=1,10,\"01B0820040\"", "AT+CCHC=1"));
}

TEST_F(CardInModem, ThroughASessionWithTheWholeAid) {
    lacks({"AT+CCHO=\"A0000000871004\"", "AT+CCHO=\"A0000000871002\""});
    expectWorks(Application::Isim);
    EXPECT_EQ(warmCommands().front(), "AT+CCHO=\"A0000000871004FF01\"");
}

TEST_F(CardInModem, AnIsimThatIsRefusedAtFirstServesTheSameCall) {
    lacks({"AT+CSIM", "AT+CCHO=\"A0000000871004"});
    modem.with([](auto& state) {
        state.filter = [&state](const auto& command, const auto& reply) {
            if (command.starts_with("AT+CCHO=\"A0000000871002")) {
                state.unsupported.resize(1);
            }
            return reply;
        };
    });
    EXPECT_EQ(sim->open(context).application, Application::Isim);
}

TEST_F(CardInModem, AnImsiThatTheModemRemembersIsNotBelieved) {
    modem.with([](auto& state) { state.card.files.erase(FakeCard::isim); });
    filter([](const std::string& command, const std::string& reply) {
        return command.starts_with("AT+CRSM=176,28423") ? "\r\n+CRSM: 144,0,\"080910101032547698\"\r\n\r\nOK\r\n"
               : command == "AT+CIMI"                   ? "\r\n001010123456789\r\n\r\nOK\r\n"
                                                        : reply;
    });
    expectWorks(Application::Usim);
    EXPECT_THAT(warmCommands(), testing::ElementsAre("AT+CSIM=10,\"00B0870009\""));
    modem.with([](auto& state) { state.card.files[FakeCard::usim]["6F07"] = {"080910101032547600"}; });
    EXPECT_EQ(sim->open(context).imsi, "001010123456700");
}

TEST_F(CardInModem, AnImsiThatTheModemRemembersIsNotBelievedWithoutChannelsEither) {
    modem.with([](auto& state) { state.card.spareChannels = 0; });
    filter([](const std::string& command, const std::string& reply) {
        return command.starts_with("AT+CRSM=176,28423") ? "\r\n+CRSM: 144,0,\"080910101032547698\"\r\n\r\nOK\r\n"
                                                        : reply;
    });
    expectWorks(Application::Usim);
    modem.with([](auto& state) { state.card.files[FakeCard::usim]["6F07"] = {"080910101032547600"}; });
    EXPECT_EQ(sim->open(context).imsi, "001010123456700");
}

TEST_F(CardInModem, AnotherFileWithTheSameShortIdentifierIsNoImsi) {
    modem.with([](auto& state) {
        state.card.channels[0].directory = FakeCard::isim;
        state.card.files[FakeCard::isim]["6F07"] = {"070000000000000000"};
        state.card.files[FakeCard::isim]["6FAD"] = {"00000002"};
    });
    EXPECT_EQ(sim->open(context).imsi, "001010123456789");
}

TEST_F(CardInModem, ASwitchBetweenReadingIsimAndUsimDoesNotMixSubscribers) {
    sim = makeSim({.source = Source::At, .address = modem.device(), .application = Application::Usim});
    modem.with([](auto& state) {
        state.filter = [&state](const auto& command, const auto& reply) {
            if (command.starts_with("AT+CCHC")) {
                state.card.files[FakeCard::usim]["6F07"] = {"080910101032547600"};
                state.card.files[FakeCard::isim]["6F02"] = {FakeCard::textFile("next@ims.example.net")};
            }
            return reply;
        };
    });
    EXPECT_THAT(openingError(), HasSubstr("changed"));
    EXPECT_EQ(sim->open(context).impi, "next@ims.example.net");
}

TEST_F(CardInModem, ABasicChannelThatHasLeftTheUsimIsLedBack) {
    modem.with([](auto& state) { state.card.files.erase(FakeCard::isim); });
    expectWorks(Application::Usim);
    modem.with([](auto& state) { state.card.channels[0].directory = FakeCard::master; });
    EXPECT_THAT(warmCommands(), Contains(StartsWith("AT+CCHO")));
    EXPECT_EQ(warmCommands().size(), 1U);
}

TEST_F(CardInModem, ThroughASessionAloneWithoutAnIsim) {
    lacks({"AT+CSIM", "AT+CRSM"});
    modem.with([](auto& state) { state.card.files.erase(FakeCard::isim); });
    expectWorks(Application::Usim);
}

TEST_F(CardInModem, ThroughCsimAlone) {
    lacks({"AT+CCHO", "AT+CRSM"});
    expectWorks(Application::Isim);
    EXPECT_THAT(modem.state().card.log, Not(Contains(StartsWith("00A4"))));
}

TEST_F(CardInModem, ThroughCsimWhereSessionsOpenButCarryNothing) {
    lacks({"AT+CGLA"});
    expectWorks(Application::Isim);
}

TEST_F(CardInModem, OnTheBasicChannelWhereThereIsNoOther) {
    modem.with([](auto& state) { state.card.spareChannels = 0; });
    expectWorks(Application::Usim);
    EXPECT_THAT(modem.state().commands, Contains(StartsWith("AT+CRSM=176,28589")));
}

TEST_F(CardInModem, OnTheBasicChannelWithCsimAlone) {
    lacks({"AT+CCHO", "AT+CRSM", "AT+CSIM=10,\"0070"});
    expectWorks(Application::Usim);
    EXPECT_EQ(modem.state().card.channels.at(0).directory, FakeCard::usim);
}

TEST_F(CardInModem, InsideTheLockThatCsimMayNeed) {
    lacks({"AT+CCHO", "AT+CSIM=10", "AT+CSIM=14", "AT+CSIM=28"});
    modem.with([](auto& state) {
        state.filter = [&state, locked = state.unsupported](const auto& command, const auto& reply) {
            if (command == "AT+CSIM=1" || command == "AT+CSIM=0") {
                state.unsupported = command == "AT+CSIM=0" ? locked : std::vector<std::string>{"AT+CCHO"};
            }
            return reply;
        };
    });
    expectWorks(Application::Isim);
    EXPECT_EQ(modem.state().commands.back(), "AT+CSIM=0");
}

TEST_F(CardInModem, WithEchoUnsolicitedLinesAndABareLongId) {
    filter([](const std::string& command, std::string reply) {
        if (const auto name = reply.find("+CCHO: "); name != std::string::npos) {
            reply.replace(name, 7, "00000000038aa32");
        }
        return command + "\r\r\nRING\r\n" +
               reply.insert(reply.rfind("\r\n", reply.size() - 3), "\r\n+CREG: 1\r\nNO CARRIER");
    });
    expectWorks(Application::Isim);
    EXPECT_THAT(modem.state().commands, Contains("AT+CCHC=00000000038aa321"));
}

TEST_F(CardInModem, ALateReplyIsNotTakenForTheNextAndItsChannelIsClosed) {
    std::stop_source stop;
    filter([stop, late = std::string(), held = false](const std::string& command, const std::string& reply) mutable {
        if (command.starts_with("AT+CCHO") && !std::exchange(held, true)) {
            late = reply;
            stop.request_stop();
            return std::string();
        }
        return std::exchange(late, "") + reply;
    });
    EXPECT_THROW(sim->open(Context(std::chrono::seconds(10), stop.get_token())), Error);
    expectWorks(Application::Isim);
}

TEST_F(CardInModem, AuthenticateIsNotSentAgainAfterAnError) {
    sim->open(context);
    filter([](const std::string& command, const std::string& reply) {
        return command.find("\"0188") == std::string::npos ? reply : "\r\nERROR\r\n";
    });
    EXPECT_THAT(simErrorOf([this] { sim->authenticate(firstChallenge(), SecurityContext::Aka, context); }),
                HasSubstr("AT+CGLA with ERROR"));
    sim->finish();
    EXPECT_EQ(modem.state().card.count("88"), 1);
    EXPECT_EQ(modem.state().card.channels.size(), 1U);
}

TEST_F(CardInModem, ChannelsThatRunOutWithoutACauseDoNotHideTheIsim) {
    modem.with([](auto& state) {
        state.filter = [&state](const std::string& command, const std::string& reply) {
            state.card.spareChannels = command.starts_with("AT+CCHC") ? 0 : state.card.spareChannels;
            return reply;
        };
    });
    EXPECT_EQ(sim->open(context).application, Application::Isim);
    sim->finish();
    filter({});
    modem.with([](auto& state) { state.card.spareChannels = 3; });
    expectWorks(Application::Isim);
}

TEST_F(CardInModem, ALockedModemIsGivenThePinAndWaitedFor) {
    modem.with([](auto& state) { state.card.pin = "34373131FFFFFFFF"; });
    filter([busy = 0](const std::string& command, const std::string& reply) mutable {
        busy = command.starts_with("AT+CPIN=") ? 3 : std::max(busy - 1, 0);
        return command + "\r" + (busy == 1 || busy == 2 ? "\r\n+CME ERROR: 14\r\n" : reply);
    });
    expectWorks(Application::Isim);
    EXPECT_THAT(modem.state().commands, Contains("AT+CPIN=\"4711\""));
    EXPECT_THAT(trace, Not(HasSubstr("4711")));
}

TEST_F(CardInModem, AWrongPinCostsOneAttemptWithSessionsAlone) {
    lacks({"AT+CSIM", "AT+CRSM"});
    modem.with([](auto& state) { state.card.pin = "30303030FFFFFFFF"; });
    EXPECT_THROW(sim->open(context), Locked);
    EXPECT_THROW(sim->open(context), Locked);
    EXPECT_EQ(modem.state().card.attempts, 2U);
}

TEST_F(CardInModem, APinWhoseAnswerWasLostIsNotSentAgainAfterARestart) {
    const Config config{.source = Source::At,
                        .address = modem.device(),
                        .pin = Secret("4711"),
                        .stateDirectory = testing::TempDir() + "xcapd-pin-" + toHex(randomBytes(8)),
                        .lineName = "sim1"};
    modem.with([](auto& state) { state.card.pin = "30303030FFFFFFFF"; });
    std::stop_source stop;
    filter([stop](const std::string& command, const std::string& reply) mutable {
        return command.starts_with("AT+CPIN=") && stop.request_stop() ? "" : reply;
    });
    EXPECT_THROW(makeSim(config)->open(Context(std::chrono::seconds(10), stop.get_token())), Error);
    EXPECT_THROW(makeSim(config)->open(context), Locked);
    EXPECT_EQ(modem.state().card.attempts, 2U);
    std::filesystem::remove_all(config.stateDirectory);
}

TEST_F(CardInModem, FaultsNameThePortAndTheCause) {
    const auto names = [this](const char* cause) {
        return testing::AllOf(HasSubstr(modem.device()), HasSubstr(cause));
    };
    lacks({"AT+CCHO", "AT+CSIM", "AT+CRSM"});
    EXPECT_THAT(openingError(), names("no USIM could be reached"));
    filter([](const auto&, const auto&) { return "\r\n+CME ERROR: SIM not inserted\r\n"; });
    EXPECT_THAT(openingError(), names("no card"));
    filter([](const auto&, const auto&) { return std::string(4100, 'x'); });
    EXPECT_THAT(openingError(), names("4 KiB"));
    filter([](const auto&, const auto&) { return ""; });
    EXPECT_THAT(openingErrorAt("AT+CPIN?"), names("no answer to AT+CPIN?"));
}

TEST_F(CardInModem, APortThatIsHeldIsLeftAlone) {
    const Descriptor holder(::open(modem.device().c_str(), O_RDWR | O_NOCTTY | O_CLOEXEC));
    ASSERT_EQ(::flock(holder.get(), LOCK_EX), 0);
    EXPECT_THAT(openingErrorAt("holds it"), HasSubstr("another program holds it"));
    EXPECT_THAT(modem.state().commands, testing::IsEmpty());
}

TEST_F(CardInModem, WhatIsNoPortIsSaidToBeNone) {
    sim = makeSim({.source = Source::At, .address = "/dev/null"});
    EXPECT_THAT(openingError(), HasSubstr("not a serial port"));
}

TEST(AtReply, ALineThatLostCharactersIsNoApdu) {
    const auto parsed = [](std::string_view line) { return at::parseApdu({{Secret(line)}}, "+CSIM"); };
    EXPECT_EQ(parsed("+CSIM: 6,\"019000\""), bytesOf("019000"));
    EXPECT_EQ(parsed("+CSIM:4, 6a82"), bytesOf("6A82"));
    for (const auto* bad : {"+CSIM: 8,\"019000\"", "+CSIM: 2,\"90\"", "+CSIM: 4,\"90G0\"", "+CGLA: 4,\"9000\""}) {
        EXPECT_EQ(parsed(bad), std::nullopt) << bad;
    }
}

TEST(AtReply, ASessionIdCannotCarryACommand) {
    EXPECT_EQ(at::parseSessionId({{Secret("+CCHO: 1;+CFUN=0")}}), std::nullopt);
}

} // namespace xcapclient::sim::test
