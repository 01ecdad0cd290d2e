#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <string_view>
#include <vector>
#include <xcapclient/export.hpp>

namespace xcapclient {

class AkaAgent;
class BearerAgent;
class CardAgent;
class ModemAgent;
struct Configuration;

/// Receives what an administrator should know although it fails no call, such as state that could not be stored.
/// It is called on the thread of the Client's call.
using WarningSink = std::function<void(std::string_view text)>;

/// How to reach one subscription: the keys of a line in xcapd.conf(5), but for `profile` and the agents.
class XCAPCLIENT_API Settings {
public:
    Settings();
    Settings(const Settings& other);
    Settings& operator=(const Settings& other);
    ~Settings();

    /// Every key that set() takes.
    static std::vector<std::string_view> keys();

    /// A later value replaces an earlier one; a `header`, only that of the same name.
    /// Throws InvalidArgs, which names the key and never a secret value.
    Settings& set(std::string_view key, std::string_view value);
    /// The same for any card whose IMSI starts with `prefix` (1 to 15 digits). A longer prefix wins over a shorter
    /// one, and set() over both. Keys that choose or unlock the card are refused.
    Settings& setForCard(std::string_view prefix, std::string_view key, std::string_view value);

    /// Where to keep what must outlive the process, in files whose names start with `line`. Without it, nothing is.
    Settings& keepStateIn(std::string_view directory, std::string_view line);
    Settings& sendWarningsTo(WarningSink sink);
    /// Clients keep a bounded record of their last calls, for Client::report(). Where they share it, a card's record
    /// outlasts a Client, and follows the card to another line. Copies of one Settings do so anyway.
    Settings& shareRecordWith(const Settings& other);

    /// In place of the key `sim`. `name` stands for the agent in messages.
    Settings& useCardAgent(std::shared_ptr<CardAgent> agent, std::string_view name);
    Settings& useAkaAgent(std::shared_ptr<AkaAgent> agent, std::string_view name);
    Settings& useBearerAgent(std::shared_ptr<BearerAgent> agent);
    /// The bearer is then searched for among the modem's, unless a BearerAgent or the keys fix the way.
    Settings& useModemAgent(std::shared_ptr<ModemAgent> agent);

    /// Throws InvalidArgs where keys contradict each other, or one is missing.
    void validate() const;

    [[nodiscard]] std::chrono::seconds timeout() const;

private:
    friend class Client;
    std::unique_ptr<Configuration> configuration_;
};

} // namespace xcapclient
