// A program written against the headers of release 0.1.0, in each style that CONTRIBUTING.md promises to keep. It must
// compile without a warning and work as it is: never change it to suit a newer header.
//
//     program KEY=VALUE...
#include <cstdio>
#include <xcapclient/agent.hpp>
#include <xcapclient/client.hpp>

using namespace xcapclient;
using namespace std::chrono_literals;

namespace {

class EmptySlot final : public CardAgent {
public:
    bool open(std::span<const std::uint8_t>, const Wait&) override { return false; }
    std::vector<std::uint8_t> transmit(std::span<const std::uint8_t>, const Wait&) override { return {}; }
    void close(const Wait&) override {}
};

class DefaultRoute final : public BearerAgent {
public:
    Bearer connect(const Wait&) override { return {"", {}, ""}; }
};

constexpr auto none = std::nullopt;

// Every field of every struct, by position.
const Wait patience{1s, std::stop_token()};
const Call call{60s, std::stop_token(), [](std::string_view, std::string_view) {}};
const Options options{"+15555550100", 25U, none, none, {}, false, false, none, false};
const Scenario unanswered{Direction::Incoming, none, none, false, false, false, false, false, false,
                          Unanswered::NoAnswer};
const Explanation explanation{Outcome::Barred, "target", "rule", "service", "reason"};
const PlannedRequest request{"PUT", "uri", "body"};
const Status status{
    "cfu",    State::Active,        "target", "number", 20U, none, true, {}, false, {"cfb"}, "summary", {"note"}, true,
    {"cfnr"}, std::vector{request}, "diff"};
const Step step{"card", false, "text", ErrorCode::SimError, 1ms};
const LineInfo info{LineState::Ready, Authentication::GbaU, {{"cfu", State::Active}}, 1U};

// And by name.
const Bearer bearer{.interface = "wwan0", .dns = {"192.0.2.53"}, .proxy = ""};
const Call namedCall{.timeout = 60s, .stop = {}, .trace = {}};
const Options dryRun{.target = "+15555550100",
                     .timer = none,
                     .identities = none,
                     .media = Media::Audio,
                     .flags = {},
                     .erase = false,
                     .perCall = false,
                     .password = none,
                     .dryRun = true};

// Enumerators keep their values.
static_assert(static_cast<int>(ErrorCode::Failed) == 13 && static_cast<int>(LineState::AuthFailed) == 6 &&
              static_cast<int>(Authentication::GbaU) == 4 && static_cast<int>(State::Mixed) == 3 &&
              static_cast<int>(Outcome::Unknown) == 3 && static_cast<int>(Action::Deactivate) == 2);

void print(std::string_view text) {
    std::puts(std::string(text).c_str());
}

} // namespace

int main(int argc, char** argv) {
    Settings settings;
    for (const std::string_view setting : std::span(argv + 1, argv + argc)) {
        settings.set(setting.substr(0, setting.find('=')), setting.substr(setting.find('=') + 1));
    }
    settings.keepStateIn("", "line").useBearerAgent(std::make_shared<DefaultRoute>()).validate();

    Client client(settings);
    validate(Action::Activate, "cfnr", options);
    print(name(client.activate("cfnr", options, call).state));
    print(name(client.explain(unanswered, namedCall).outcome));
    print(client.activate("cfb", dryRun).requests->front().method);
    print(name(client.info().state));
    client.reset();
    try {
        Client(Settings().useCardAgent(std::make_shared<EmptySlot>(), "empty")).queryAll();
    } catch (const Error& error) {
        print(name(error.code()));
    }
}
