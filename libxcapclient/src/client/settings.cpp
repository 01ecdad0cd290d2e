#include "client/configuration.hpp"
#include "client/values.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fmt/core.h>
#include <xcapclient/settings.hpp>

namespace xcapclient {
namespace {

namespace values = client::values;
using Text = std::string_view;

void setSource(sim::Config& config, Text value) {
    const auto colon = value.find(':');
    const auto kind = text::lower(value.substr(0, colon));
    auto address = colon == Text::npos ? "" : values::line(text::trim(value.substr(colon + 1)));
    const bool addressed = !address.empty();
    if (kind == "pcsc") {
        config.source = sim::Source::Pcsc;
    } else if (kind == "at" && addressed) {
        config.source = sim::Source::At;
    } else if ((kind == "soft" || kind == "none") && !addressed) {
        config.source = kind == "soft" ? sim::Source::Soft : sim::Source::None;
    } else {
        values::refuse(value, "one of pcsc, pcsc:READER, at:DEVICE, soft, none");
    }
    config.address = std::move(address);
}

struct Key {
    Text name;
    void (*set)(Configuration&, Text);
};

// clang-format off
constexpr std::array lineKeys = std::to_array<Key>({
    {"sim", [](Configuration& to, Text value) { setSource(to.sim, value); }},
    {"sim-app", [](Configuration& to, Text value) {
        to.sim.application = values::choice<std::optional<sim::Application>>(
            value, {{"auto", {}}, {"isim", sim::Application::Isim}, {"usim", sim::Application::Usim}});
    }},
    {"pin", [](Configuration& to, Text value) { to.sim.pin = values::pin(value); }},
    {"pin-file", [](Configuration& to, Text value) {
        to.sim.pin = values::pin(text::trim(values::secretFile(value).reveal()));
    }},
    {"imsi", [](Configuration& to, Text value) { to.sim.imsi = values::imsi(value); }},
    {"k", [](Configuration& to, Text value) { to.sim.k = values::key(value); }},
    {"op", [](Configuration& to, Text value) { to.sim.op = values::key(value); }},
    {"opc", [](Configuration& to, Text value) { to.sim.opc = values::key(value); }},
    {"algorithm", [](Configuration& to, Text value) {
        to.sim.algorithm = values::choice<sim::Algorithm>(
            value, {{"milenage", sim::Algorithm::Milenage}, {"xor", sim::Algorithm::Xor}});
    }},
    {"mnc-length", [](Configuration& to, Text value) { to.sim.mncLength = values::number(value, 2, 3); }},

    {"xcap-root", [](Configuration& to, Text value) { to.xcapRoot = values::url(value); }},
    {"bsf", [](Configuration& to, Text value) { to.auth.bsf = values::url(value); }},
    {"xui", [](Configuration& to, Text value) { to.xui = values::identity(value); }},

    {"auth", [](Configuration& to, Text value) {
        using enum auth::Policy;
        to.auth.policy = values::choice<auth::Policy>(
            value, {{"auto", Auto}, {"gba", Gba}, {"digest", Digest}, {"none", None}});
    }},
    {"gba", [](Configuration& to, Text value) {
        using enum auth::GbaMode;
        to.auth.gba = values::choice<auth::GbaMode>(value, {{"auto", Auto}, {"me", Me}, {"u", U}});
    }},
    {"naf-host", [](Configuration& to, Text value) { to.auth.nafHost = values::hostName(value); }},
    {"verify-bsf", [](Configuration& to, Text value) { to.auth.verifyBsf = values::yesOrNo(value); }},
    {"digest-username", [](Configuration& to, Text value) { to.auth.digestUsername = values::line(value); }},
    {"digest-password", [](Configuration& to, Text value) { to.auth.digestPassword = Secret(value); }},
    {"digest-password-file", [](Configuration& to, Text value) { to.auth.digestPassword = values::secretFile(value); }},

    {"ca-file", [](Configuration& to, Text value) { to.auth.route.caFile = values::readableFile(value); }},
    {"interface", [](Configuration& to, Text value) { to.auth.route.interface = values::interfaceName(value); }},
    {"dns", [](Configuration& to, Text value) { to.auth.route.dns = values::nameServers(value); }},
    {"proxy", [](Configuration& to, Text value) { to.auth.route.proxy = values::proxy(value); }},
    {"resolve", [](Configuration& to, Text value) { to.auth.route.resolve = values::resolveEntries(value); }},
    {"timeout", [](Configuration& to, Text value) { to.timeout = std::chrono::seconds(values::number(value, 1, 120)); }},

    {"deactivate", [](Configuration& to, Text value) {
        using enum simservs::Deactivation;
        to.edit.deactivation = values::choice<simservs::Deactivation>(value, {{"rule", Rule}, {"service", Service}});
    }},
    {"create-rules", [](Configuration& to, Text value) { to.edit.createRules = values::yesOrNo(value); }},
    {"except-style", [](Configuration& to, Text value) {
        using enum simservs::ExceptStyle;
        to.edit.exceptStyle = values::choice<simservs::ExceptStyle>(
            value, {{"auto", Auto}, {"many", Many}, {"pair", Pair}});
    }},
    {"cfnl-follows-cfnrc", [](Configuration& to, Text value) { to.edit.cfnlFollowsCfnrc = values::yesOrNo(value); }},
    {"target-style", [](Configuration& to, Text value) {
        using enum simservs::NumberStyle;
        to.edit.numberStyle = values::choice<std::optional<simservs::NumberStyle>>(
            value, {{"auto", {}}, {"tel", Tel}, {"sip", Sip}});
    }},
    {"write", [](Configuration& to, Text value) {
        using enum client::Form;
        to.write.pinned = values::choice<std::optional<client::Form>>(
            value, {{"auto", {}}, {"attribute", Attribute}, {"conditions", Conditions}, {"rule", Rule},
                    {"service", Service}, {"document", Document}});
    }},
    {"verify", [](Configuration& to, Text value) { to.write.verify = values::yesOrNo(value); }},
});
// clang-format on

void require(bool holds, Text complaint) {
    if (!holds) {
        throw Error(ErrorCode::InvalidArgs, complaint);
    }
}

} // namespace

Settings::Settings() : configuration_(std::make_unique<Configuration>()) {}

Settings::Settings(const Settings& other) : configuration_(std::make_unique<Configuration>(*other.configuration_)) {}

Settings& Settings::operator=(const Settings& other) {
    if (this != &other) {
        *configuration_ = *other.configuration_;
    }
    return *this;
}

Settings::~Settings() = default;

std::vector<std::string_view> Settings::keys() {
    std::vector<std::string_view> names(lineKeys.size());
    std::ranges::transform(lineKeys, names.begin(), &Key::name);
    return names;
}

Settings& Settings::set(std::string_view key, std::string_view value) {
    const auto* found = std::ranges::find(lineKeys, text::lower(key), &Key::name);
    if (found == lineKeys.end()) {
        throw Error(ErrorCode::InvalidArgs, fmt::format("unknown key \"{}\"; {}", text::excerpt(key),
                                                        text::suggestion(key, keys(), "xcapd.conf(5) lists them")));
    }
    try {
        found->set(*configuration_, value);
    } catch (const Error& error) {
        throw Error(ErrorCode::InvalidArgs, fmt::format("{}: {}", found->name, error.what()));
    }
    return *this;
}

Settings& Settings::keepStateIn(std::string_view directory, std::string_view line) {
    configuration_->sim.stateDirectory = directory;
    configuration_->sim.lineName = line;
    return *this;
}

Settings& Settings::useCardAgent(std::shared_ptr<CardAgent> agent, std::string_view name) {
    require(agent != nullptr, "sim: the card agent is null");
    configuration_->sim.source = sim::Source::Agent;
    configuration_->sim.agent = std::move(agent);
    configuration_->sim.address = name;
    return *this;
}

Settings& Settings::useBearerAgent(std::shared_ptr<BearerAgent> agent) {
    configuration_->bearer = std::move(agent);
    return *this;
}

void Settings::validate() const {
    const auto& card = configuration_->sim;
    const auto& auth = configuration_->auth;
    static_cast<void>(sim::makeSim(card)); // refuses an incomplete soft card, and a source left out of the build
    if (card.source == sim::Source::None) {
        require(configuration_->xcapRoot.has_value(), "xcap-root: without a card (sim), it must be given");
        require(auth.policy != auth::Policy::Gba, "auth: gba needs a card (sim)");
    }
    require(auth.policy != auth::Policy::Digest || !auth.digestPassword.empty(),
            "digest-password: auth = digest needs it");
}

std::chrono::seconds Settings::timeout() const {
    return configuration_->timeout;
}

} // namespace xcapclient
