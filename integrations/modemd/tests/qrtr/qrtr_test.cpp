// QMI over QRTR, through the real libqmi and libqrtr-glib. Linux allows 64 open lookups in the whole system, so a
// program that leaks their sockets locks all others out of the modem.
#include "../own_network.hpp"
#include "qmi/card.hpp"
#include "stand_in.hpp"

#include <glib.h>

namespace modemd {
namespace {

using Fault = qrtr::StandIn::Fault;

Bytes fromHex(const std::string& digits) {
    Bytes bytes;
    for (std::size_t at = 0; at < digits.size(); at += 2) {
        bytes.push_back(static_cast<std::uint8_t>(std::stoul(digits.substr(at, 2), nullptr, 16)));
    }
    return bytes;
}

/// The base gives the card's notes a /run of their own.
class Qrtr : public OwnNetwork {
protected:
    /// The failure's text, if any.
    std::string operate(const std::string& aid = "A0000000871002") {
        std::string text;
        try {
            card->open(fromHex(aid));
            EXPECT_EQ(card->transmit(fromHex("00B0870009")).size(), 11U) << "EF_IMSI and the status word";
        } catch (const Failure& failure) {
            text = failure.what();
        }
        card->close();
        while (g_main_context_iteration(nullptr, FALSE) != FALSE) { // as a worker does after each job
        }
        return text;
    }

    void expectFailuresToLeaveNothing(const std::string& text, int times, const std::string& aid = "A0000000871002") {
        for (int done = 0; done < times; ++done) {
            const auto said = operate(aid);
            ASSERT_NE(said.find(text), std::string::npos) << said;
            ASSERT_EQ(bus.openSockets(), 0U) << text;
        }
    }

    qrtr::StandIn bus;
    std::unique_ptr<ApduCard> card = makeQmiCard("qrtr://0", 0, "test");
};

TEST_F(Qrtr, RunsAka) {
    card->open(fromHex("A0000000871002"));
    // TS 35.207 set 1.
    EXPECT_EQ(
        card->transmit(fromHex("00880081221023553CBE9637A89D218AE64DAE47BF351055F328B43577B9B94A9FFAC354DFAFB3")).at(0),
        0xDB);
    EXPECT_EQ(bus.openChannels(), 1U);
    card->close();
    EXPECT_EQ(bus.openChannels(), 0U);
}

TEST_F(Qrtr, AThousandOperationsLeaveNoSocket) {
    for (int done = 0; done < 1000; ++done) {
        ASSERT_EQ(operate(), "");
        ASSERT_EQ(bus.openSockets(), 0U);
    }
    EXPECT_EQ(bus.openChannels(), 0U);
}

TEST_F(Qrtr, FailuresLeaveNoSocket) {
    expectFailuresToLeaveNothing("no such application", 1000, "A0000000871009");
    bus.set(Fault::NoCard);
    expectFailuresToLeaveNothing("no card", 1000);
    bus.set(Fault::NoUimService);
    expectFailuresToLeaveNothing("no QMI client", 1000);
    bus.set(Fault::SendFails);
    expectFailuresToLeaveNothing("cannot talk QMI", 1000);
    bus.set(Fault::None);
    EXPECT_EQ(operate(), "");
}

TEST_F(Qrtr, AMissingNodeLeavesNoSocket) {
    card = makeQmiCard("qrtr://5", 0, "test");
    expectFailuresToLeaveNothing("check that the modem has started", 1000);
}

TEST_F(Qrtr, ALookupThatTimesOutLeavesNoSocket) {
    bus.set(Fault::LookupNeverEnds);
    expectFailuresToLeaveNothing("Timed out", 1);
}

} // namespace
} // namespace modemd
