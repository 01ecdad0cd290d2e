#pragma once

#include "sim/transport.hpp"

#include <gmock/gmock.h>
#include <map>

namespace xcapclient::sim::test {

inline Bytes bytesOf(std::string_view hex) {
    return fromHex(hex).value();
}

inline std::string hexOf(const Secret& secret) {
    return toHex(asBytes(secret.reveal()));
}

/// TS 35.207, set 1.
inline Challenge firstChallenge() {
    return {bytesOf("23553cbe9637a89d218ae64dae47bf35"), bytesOf("55f328b43577b9b94a9ffac354dfafb3")};
}

/// The message of the SimError that `action` must throw.
std::string simErrorOf(const std::function<void()>& action);

/// Just enough of TS 102 221 for these tests, in upper-case hex. It gives one fixed answer to AUTHENTICATE.
struct FakeCard {
    static constexpr auto usim = "A0000000871002FF01";
    static constexpr auto isim = "A0000000871004FF01";
    static constexpr auto master = "3F00";

    /// EF_IMPI, or a record of EF_IMPU.
    static std::string textFile(std::string_view text);

    FakeCard();
    std::string answer(const std::string& apdu);
    /// How many APDUs so far had this instruction.
    [[nodiscard]] long count(std::string_view instruction) const;

    /// By directory and id. A transparent file has one part, a linear one a part for each record.
    std::map<std::string, std::map<std::string, std::vector<std::string>>> files;
    bool speaksT1 = false;
    unsigned spareChannels = 3;
    std::string pin; ///< as in VERIFY PIN; empty: none is needed
    unsigned attempts = 3;
    std::string authentication;
    std::vector<std::string> log;

    struct Channel {
        std::string application;
        std::string directory;
        std::string file;
        std::string heldBack;
    };
    std::map<unsigned, Channel> channels;

private:
    std::string manageChannel(const std::string& apdu);
    std::string select(Channel& channel, const std::string& apdu, const std::string& data);
    std::string verify(const std::string& data);
    std::string deliver(Channel& channel, const std::string& apdu, const std::string& data) const;
};

/// The plainest transport there can be: it selects by the first seven bytes of an AID, and knows no modem.
class PlainTransport : public Transport {
public:
    explicit PlainTransport(FakeCard& card) : card_(card) {}

    bool open(ByteView aid, const Context& context) override;
    Bytes transmit(ByteView apdu, const Context& context) override;
    void close(const Context& /*context*/) noexcept override { card_.channels.erase(1); }
    [[nodiscard]] std::string place() const override { return "fake"; }

private:
    FakeCard& card_;
};

} // namespace xcapclient::sim::test
