#pragma once

#include "lent_line.hpp"
#include "world.hpp"

#include <set>

namespace discovery {

using namespace xcapclient;
using harness::Words;
using quirks::errorOf;
using testing::AllOf;
using testing::Contains;
using testing::Each;
using testing::ElementsAre;
using testing::Field;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;
using testing::StartsWith;

/// A modem whose connections lead where the World says. Mobile data is on the APN "internet".
struct Modem : ModemAgent {
    explicit Modem(World& around) : world(around) {}

    State describe(const Wait& wait) override;
    Connection connect(const Apn& apn, const Wait& wait) override;
    void disconnect(const Wait&) override { opened.clear(); }

    World& world;
    bool radio = true;
    bool data = true;
    bool roaming = false;
    bool namesInternetApn = true; ///< while data is off
    std::vector<Apn> profiles;
    /// Those that the network accepts, each as "NAME" or "NAME USER:PASSWORD".
    std::set<std::string> accepted{"internet", "xcap", "hos"};
    Words asked;        ///< in the same form
    std::string opened; ///< the APN that connect() has brought up
};

/// A found line with default settings, and the card of the World's first subscriber.
struct Phone {
    explicit Phone(World& world);

    /// Made on first use, from the settings as they then are.
    Client& client() { return running ? *running : running.emplace(settings); }
    void restart() { running.reset(); }
    void insertCard(std::size_t subscriber);

    /// These return "CODE: MESSAGE", or "no error".
    std::string query();
    std::string forwardTo(const std::string& number);
    /// Bars incoming calls, or lets them in again, with the barring password.
    std::string bar(bool on = true);

    harness::Folder state;
    std::shared_ptr<quirks::FakeAka> card = std::make_shared<quirks::FakeAka>();
    std::shared_ptr<Modem> modem;
    Settings settings;
    std::optional<Client> running;
};

} // namespace discovery
