#pragma once

#include "net/network.hpp"

#include <atomic>
#include <gmock/gmock.h>
#include <xcapclient/agent.hpp>
#include <xcapclient/client.hpp>

namespace quirks {

using namespace xcapclient;
using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;
using testing::StartsWith;

/// The simulator's subscriber, as oFono would lend it.
struct FakeAka : AkaAgent {
    Identity identity(const Wait&) override {
        if (failure) {
            throw AgentFailure(*failure);
        }
        return card;
    }

    Answer authenticate(std::span<const std::uint8_t> rand, std::span<const std::uint8_t> autn, const Wait&) override {
        ++authentications;
        if (answer) {
            return *answer;
        }
        const auto secret = [](const xcapsim::Bytes& bytes) { return Secret(xcapsim::toText(bytes)); };
        const auto aka = xcapsim::defaultSubscriber().aka();
        const xcapsim::Bytes challenge(rand.begin(), rand.end());
        const auto opened = aka.openChallenge(challenge, {autn.begin(), autn.end()}).value();
        if (opened.sqn <= sqn) {
            return {.auts = secret(aka.makeAuts(challenge, sqn))};
        }
        return {secret(opened.vector.res), secret(opened.vector.ck), secret(opened.vector.ik)};
    }

    [[nodiscard]] std::string description() const override { return place; }

    Identity card{.imsi = xcapsim::defaultSubscriber().imsi, .mncLength = 2, .iccid = "8900101"};
    std::string place;
    std::optional<AgentFailure> failure;
    std::optional<Answer> answer;
    std::uint64_t sqn = 0;
    int authentications = 0;
};

/// "CODE: MESSAGE", or "no error".
template <typename Work>
std::string errorOf(const Work& work) {
    try {
        work();
    } catch (const Error& error) {
        return std::string(name(error.code())) + ": " + error.what();
    }
    return "no error";
}

/// A network on loopback, and the settings of a line whose card is a FakeAka.
struct LentLine : testing::Test {
    LentLine() {
        network.listen();
        settings.set("xcap-root", network.xcapRoot()).set("bsf", network.bsfUrl()).useAkaAgent(aka, "org.example.Aka");
    }

    /// Made on first use, from the settings as they then are.
    Client& client() { return made ? *made : made.emplace(settings); }
    std::string queryError(const Call& call = {}) {
        return errorOf([&] { client().query("cfu", {}, call); });
    }
    void fault(std::string_view setting) { network.switches().enable(xcapsim::SwitchKind::Fault, setting); }

    std::atomic<int> requests = 0;
    xcapsim::Network network{{.listen = {"127.0.0.1", 0}, .bsfListen = {"127.0.0.1", 0}},
                             [this](const xcapsim::Exchange&) { ++requests; }};
    std::shared_ptr<FakeAka> aka = std::make_shared<FakeAka>();
    Settings settings;
    std::optional<Client> made;
};

} // namespace quirks
