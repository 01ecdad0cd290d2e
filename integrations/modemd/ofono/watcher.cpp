#include "ofono/watcher.hpp"

#include "ofono/ofono.hpp"
#include "text/text.hpp"
#include "worker.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <list>
#include <set>
#include <utility>

namespace modemd::ofono {
namespace {

/// What one instance of oFono had at one time.
struct Survey {
    std::string owner;
    std::vector<Slot> slots;
    std::string searched = "oFono is not running";
    /// The modems whose contexts have been cleared of leftovers.
    std::set<std::string> cleared;
};

std::string tokenOf(const remote::Properties& sim) {
    const auto identities = sim.text("CardIdentifier") + "/" + sim.text("SubscriberIdentity");
    const Owned<char, g_free> hash(g_compute_checksum_for_string(G_CHECKSUM_SHA256, identities.c_str(), -1));
    return sim.flag("Present") ? hash.get() : "";
}

/// The path of a USB modem counts up with each plugging, while its serial number, the IMEI, stays.
Slot slotOf(const Modem& modem, const remote::Properties& properties, const remote::Properties& sim) {
    const auto serial = properties.text("Serial");
    const auto number = static_cast<unsigned>(std::max<std::int64_t>(sim.number("ActiveCardSlot"), 1));
    const bool hasAka = properties.lists("Interfaces", simAuthentication);
    return {.id = fmt::format("ofono:{}:{}", serial.empty() ? modem.path : serial, number),
            .modem = modem.path,
            .number = number,
            .homeOperator = sim.text("MobileCountryCode") + sim.text("MobileNetworkCode"),
            .cardToken = tokenOf(sim),
            .description = fmt::format("oFono, modem {}, {}SimAuthentication, slot {}", modem.path,
                                       hasAka ? "" : "without ", number),
            .model = properties.model(),
            .imei = serial,
            .makeAkaCard = [modem] { return makeCard(modem); },
            .makeBearers = [modem] { return makeBearers(modem); },
            .manager = modem.owner};
}

void addModem(Survey& survey, const remote::Service& ofono, const remote::Entry& modem) {
    auto slot = slotOf({survey.owner, modem.path}, modem.properties, propertiesIfThere(ofono, modem.path, simManager));
    // Some phones give both of their modems one IMEI.
    if (std::ranges::count(survey.slots, slot.id, &Slot::id) > 0) {
        slot.id += modem.path;
    }
    survey.slots.push_back(std::move(slot));
}

/// Blocks. oFono answers all of this from memory, so a modem that hangs does not hold it up.
Survey takeSurvey(const std::string& owner, const std::set<std::string>& cleared) {
    Survey survey{.owner = owner};
    std::vector<std::string> found;
    const remote::Service ofono("oFono", owner, Failure::Kind::Failed);
    for (const auto& modem : remote::entries(ofono.call("/", {"org.ofono.Manager", "GetModems", "(a(oa{sv}))"}))) {
        // These are other phones, over Bluetooth.
        if (const auto type = modem.properties.text("Type"); type == "hfp" || type == "sap") {
            continue;
        }
        const bool on = modem.properties.lists("Interfaces", simManager);
        // imsd imitates a modem for voice calls alone, whose card is ModemManager's.
        const char* lack = modem.properties.flag("Powered") ? " (no access to a card)" : " (not powered)";
        found.push_back(modem.path + (on ? "" : lack));
        if (on) {
            addModem(survey, ofono, modem);
        }
        if (modem.properties.lists("Interfaces", connectionManager)) {
            if (!cleared.contains(modem.path)) {
                removeLeftoverContexts({owner, modem.path});
            }
            survey.cleared.insert(modem.path);
        }
    }
    survey.searched = found.empty() ? "oFono has no modem" : "oFono has " + xcapclient::text::join(found, ", ");
    return survey;
}

/// Reads all modems again, on a worker, after each signal that could concern a slot.
class Watcher final : public ModemWatcher {
public:
    Watcher(GDBusConnection* bus, Changed changed) : changed_(std::move(changed)) {
        for (const char* interface : {"org.ofono.Manager", modemInterface, simManager}) {
            subscriptions_.emplace_back(bus, remote::Subscription::Match{.sender = "org.ofono", .interface = interface},
                                        [this](auto...) { refresh(); });
        }
        watch_ = g_bus_watch_name_on_connection(
            bus, "org.ofono", G_BUS_NAME_WATCHER_FLAGS_NONE,
            [](GDBusConnection*, const char*, const char* owner, gpointer self) {
                static_cast<Watcher*>(self)->follow(owner);
            },
            [](GDBusConnection*, const char*, gpointer self) { static_cast<Watcher*>(self)->follow(""); }, this,
            nullptr);
    }

    ~Watcher() override { g_bus_unwatch_name(watch_); }

    [[nodiscard]] bool ready() const override { return ready_; }
    [[nodiscard]] std::vector<Slot> slots() const override { return survey_.slots; }
    [[nodiscard]] std::string searched() const override { return survey_.searched; }

private:
    void follow(const std::string& owner) {
        owner_ = owner;
        if (owner.empty()) {
            publish({});
        }
        refresh();
    }

    void refresh() {
        stale_ = !owner_.empty();
        if (reading_ || !stale_) {
            return;
        }
        reading_ = true;
        stale_ = false;
        worker_->post([watcher = std::weak_ptr(self_), owner = owner_, cleared = survey_.cleared] {
            Survey survey{.owner = owner, .cleared = cleared};
            try {
                survey = takeSurvey(owner, cleared);
            } catch (const Failure& failure) {
                survey.searched = failure.what();
            }
            Worker::postToMainThread([watcher, survey = std::move(survey)]() mutable {
                if (const auto self = watcher.lock()) {
                    (*self)->take(std::move(survey));
                }
            });
        });
    }

    void take(Survey survey) {
        reading_ = false;
        if (survey.owner == owner_) {
            publish(std::move(survey));
        }
        if (stale_) {
            refresh();
        }
    }

    void publish(Survey survey) {
        survey_ = std::move(survey);
        ready_ = true;
        changed_();
    }

    Changed changed_;
    std::list<remote::Subscription> subscriptions_;
    guint watch_ = 0;
    std::shared_ptr<Worker> worker_ = std::make_shared<Worker>();
    /// A result may arrive after the watcher has gone.
    std::shared_ptr<Watcher*> self_ = std::make_shared<Watcher*>(this);
    std::string owner_;
    Survey survey_;
    bool ready_ = false;
    bool reading_ = false;
    bool stale_ = false;
};

} // namespace
} // namespace modemd::ofono

std::unique_ptr<modemd::ModemWatcher> modemd::makeOfonoWatcher(GDBusConnection* bus, ModemWatcher::Changed changed) {
    return std::make_unique<ofono::Watcher>(bus, std::move(changed));
}
