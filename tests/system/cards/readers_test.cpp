// Cards in the virtual readers of a real pcscd.
#include "cards.hpp"

#if XCAPD_PCSC
#include <array>
#include <winscard.h>
#endif

namespace harness::cards {
namespace {

struct ACardInAReader : testing::TestWithParam<Habits> {};

TEST_P(ACardInAReader, WorksWithDefaultSettings) {
    const Folder folder;
    Network network(GetParam().subscriber(folder));
    Pcscd pcscd;
    ReaderCard card(pcscd, GetParam().subscriber(folder) + quirks(GetParam().quirks));
    expectChanges(network, Daemon(network.keys() + Pcscd::keys()));
    EXPECT_EQ(card.state()["authentications"], 1);
    EXPECT_EQ(card.state()["open-channels"], 0);
}

INSTANTIATE_TEST_SUITE_P(With, ACardInAReader,
                         testing::ValuesIn(std::vector<Habits>{
                             {"t0", {"chunks", "toolkit", "full-aid"}},
                             {"t1", {"t1"}},
                             {"no channels", {"no-channels", "isim-first"}},
                             {"no isim", {"plain-software", "--usim-only"}, Habits::Application::Usim},
                             {"an empty isim", {"empty-isim"}, Habits::Application::Usim}}),
                         ByName());

TEST(Readers, TheOneWithACardIsFoundAndTwoCardsNeedAName) {
    const Folder folder;
    Network network;
    Pcscd pcscd;
    const Daemon any(network.keys() + Pcscd::keys());
    expectSimError(network, any, "no card");
    ReaderCard ours(pcscd, {}, 1);
    expectChanges(network, any);

    ReaderCard other(pcscd, {"--subscriber", folder.write("subscriber", stranger)}, 0);
    expectSimError(network, any, "several readers");
    other.forgetEvents();
    expectChanges(network, Daemon(network.keys() + Keys{{"sim", "pcsc:00 01"}}));
    EXPECT_TRUE(other.events("apdu").empty());
    expectSimError(network, Daemon(network.keys() + Keys{{"sim", "pcsc:Alcor"}}), "Virtual PCD 00 01");
}

TEST(Readers, ACardIsRemovedAndAnotherTakesItsPlace) {
    const Folder folder;
    Network network;
    Pcscd pcscd;
    const Daemon daemon(network.keys() + Pcscd::keys());
    ReaderCard first(pcscd);
    expectChanges(network, daemon);
    first.remove();
    expectSimError(network, daemon, "no card");

    const ReaderCard second(pcscd, {"--subscriber", folder.write("subscriber", stranger)});
    expectOnlyTheStranger(network, daemon);
}

TEST(Readers, ACardThatIsPulledDuringAuthenticateIsASimError) {
    Network network;
    Pcscd pcscd;
    ReaderCard card(pcscd, {"--fault", "remove-on-authenticate=1"});
    expectSimError(network, Daemon(network.keys() + Pcscd::keys()), "Virtual PCD 00 00");
}

#if XCAPD_PCSC

/// Another program that uses the first reader.
class OtherProgram {
public:
    explicit OtherProgram(DWORD sharing) {
        DWORD protocol = 0;
        EXPECT_EQ(SCardEstablishContext(SCARD_SCOPE_SYSTEM, nullptr, nullptr, &service_), SCARD_S_SUCCESS);
        EXPECT_EQ(SCardConnect(service_, "Virtual PCD 00 00", sharing, SCARD_PROTOCOL_T0, &card_, &protocol),
                  SCARD_S_SUCCESS);
    }
    OtherProgram(const OtherProgram&) = delete;
    OtherProgram& operator=(const OtherProgram&) = delete;
    ~OtherProgram() {
        SCardDisconnect(card_, SCARD_RESET_CARD);
        SCardReleaseContext(service_);
    }

    [[nodiscard]] SCARDHANDLE card() const { return card_; }

    /// Returns SW1.
    int send(const std::vector<BYTE>& apdu) const {
        std::array<BYTE, MAX_BUFFER_SIZE> response{};
        DWORD size = response.size();
        const auto result =
            SCardTransmit(card_, SCARD_PCI_T0, apdu.data(), apdu.size(), nullptr, response.data(), &size);
        return result == SCARD_S_SUCCESS ? response.at(size - 2) : 0;
    }

private:
    SCARDCONTEXT service_ = 0;
    SCARDHANDLE card_ = 0;
};

struct ASharedReader : testing::Test {
    Network network;
    Pcscd pcscd;
    ReaderCard card{pcscd};
    Daemon daemon{network.keys() + Pcscd::keys()};
};

TEST_F(ASharedReader, KeepsTheOthersSelectionAndSurvivesItsReset) {
    {
        const OtherProgram other(SCARD_SHARE_SHARED);
        ASSERT_EQ(other.send({0x00, 0xA4, 0x08, 0x0C, 0x02, 0x2F, 0x00}), 0x90); // SELECT EF_DIR
        expectChanges(network, daemon);
        EXPECT_EQ(other.send({0x00, 0xB2, 0x01, 0x04, 0x01}), 0x6C); // READ RECORD finds a record, and a longer one
    }
    expectChanges(network, daemon);
    EXPECT_EQ(card.state()["authentications"], 1);
}

TEST_F(ASharedReader, IsWaitedForNoLongerThanTheTimeout) {
    {
        const OtherProgram other(SCARD_SHARE_EXCLUSIVE);
        expectSimErrorAtTimeout(network, daemon, "the reader is busy");
    }
    const OtherProgram other(SCARD_SHARE_SHARED);
    ASSERT_EQ(SCardBeginTransaction(other.card()), SCARD_S_SUCCESS);
    expectSimErrorAtTimeout(network, daemon, "stayed busy");
    SCardEndTransaction(other.card(), SCARD_LEAVE_CARD);
    expectChanges(network, daemon);
}

#endif

} // namespace
} // namespace harness::cards
