#include "phone.hpp"

#include <fmt/format.h>

namespace discovery {

ModemAgent::State Modem::describe(const Wait&) {
    State state{.roaming = roaming, .profiles = profiles};
    if (radio && data) {
        state.data = {"internet", "lo", {world.nameServerOf("internet")}};
    } else if (namesInternetApn) {
        state.internet = {.name = "internet"};
    }
    return state;
}

ModemAgent::Connection Modem::connect(const Apn& apn, const Wait&) {
    asked.push_back(apn.user.empty() ? apn.name : fmt::format("{} {}:{}", apn.name, apn.user, apn.password.reveal()));
    opened.clear();
    if (!radio) {
        throw std::runtime_error("the modem is not registered");
    }
    if (!data || apn.name != "internet") {
        if (!accepted.contains(asked.back())) {
            throw AgentFailure(AgentFailure::Kind::Refused, "missing or unknown APN");
        }
        opened = apn.name;
    }
    return {apn.name, "lo", {world.nameServerOf(apn.name)}};
}

Phone::Phone(World& world) : modem(std::make_shared<Modem>(world)) {
    settings.useAkaAgent(card, "org.example.Aka").useModemAgent(modem).keepStateIn(state.path(), "sim1");
    if (!world.caFile().empty()) {
        settings.set("ca-file", world.caFile());
    }
    insertCard(0);
}

void Phone::insertCard(std::size_t subscriber) {
    const auto& owner = modem->world.subscribers().at(subscriber);
    card->card = {.imsi = owner.imsi,
                  .mncLength = static_cast<unsigned>(owner.mncLength),
                  .iccid = "89" + owner.imsi,
                  .impi = owner.impi,
                  .impus = owner.impus};
}

std::string Phone::query() {
    return errorOf([this] { client().query("cfu"); });
}

std::string Phone::forwardTo(const std::string& number) {
    return errorOf([&] { client().activate("cfu", {.target = number}); });
}

std::string Phone::bar(bool on) {
    const Options options{.password = Secret(barringPassword)};
    return errorOf([&] { on ? client().activate("icb", options) : client().deactivate("icb", options); });
}

} // namespace discovery
