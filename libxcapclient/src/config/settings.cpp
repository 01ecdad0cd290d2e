#include "config/configuration.hpp"
#include "config/parse_value.hpp"
#include "report/journal.hpp"
#include "simservs/number.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <functional>
#include <xcapclient/settings.hpp>

namespace xcapclient {
namespace {

using config::require;
using Text = std::string_view;

void setSource(sim::Config& config, Text value) {
    const auto colon = value.find(':');
    const auto kind = text::lower(value.substr(0, colon));
    auto address = colon == Text::npos ? "" : config::line(text::trim(value.substr(colon + 1)));
    const bool addressed = !address.empty();
    if (kind == "pcsc") {
        config.source = sim::Source::Pcsc;
    } else if (kind == "at" && addressed) {
        config.source = sim::Source::At;
    } else if ((kind == "soft" || kind == "none") && !addressed) {
        config.source = kind == "soft" ? sim::Source::Soft : sim::Source::None;
    } else {
        config::refuse(value, "one of pcsc, pcsc:READER, at:DEVICE, soft, none");
    }
    config.address = std::move(address);
}

void putHeader(std::vector<http::Header>& headers, const http::Header& header) {
    std::erase_if(headers,
                  [&header](const http::Header& old) { return text::equalsIgnoringCase(old.name, header.name); });
    headers.push_back(header);
}

void setHeader(std::vector<http::Header>& headers, Text value) {
    if (value.empty()) {
        headers.clear();
    } else {
        putHeader(headers, config::header(value));
    }
}

std::vector<http::Header> headersFor(const Configuration& line, Text imsi) {
    std::vector<http::Header> headers;
    const auto put = std::bind_front(putHeader, std::ref(headers));
    for (const auto& [prefix, ofCard] : line.cardHeaders) {
        if (imsi.starts_with(prefix)) {
            std::ranges::for_each(ofCard, put);
        }
    }
    std::ranges::for_each(line.auth.route.headers, put);
    return headers;
}

void setVoicemail(Configuration& to, Text value) {
    if (!value.empty() && simservs::Address::parseTarget(value).isVoicemail()) {
        config::refuse(value, "a telephone number or a URI");
    }
    to.voicemail = value;
}

struct Key {
    Text name;
    void (*set)(Configuration&, Text);
};

// clang-format off
constexpr std::array lineKeys = std::to_array<Key>({
    {"sim", [](Configuration& to, Text value) { setSource(to.sim, value); }},
    {"sim-app", [](Configuration& to, Text value) {
        to.sim.application = config::choice<std::optional<sim::Application>>(
            value, {{"auto", {}}, {"isim", sim::Application::Isim}, {"usim", sim::Application::Usim}});
    }},
    {"pin", [](Configuration& to, Text value) { to.sim.pin = config::pin(value); }},
    {"pin-file", [](Configuration& to, Text value) {
        to.sim.pin = config::pin(text::trim(config::secretFile(value).reveal()));
    }},
    {"imsi", [](Configuration& to, Text value) { to.sim.imsi = config::imsi(value); }},
    {"k", [](Configuration& to, Text value) { to.sim.k = config::key(value); }},
    {"op", [](Configuration& to, Text value) { to.sim.op = config::key(value); }},
    {"opc", [](Configuration& to, Text value) { to.sim.opc = config::key(value); }},
    {"algorithm", [](Configuration& to, Text value) {
        to.sim.algorithm = config::choice<sim::Algorithm>(
            value, {{"milenage", sim::Algorithm::Milenage}, {"xor", sim::Algorithm::Xor}});
    }},
    {"mnc-length", [](Configuration& to, Text value) { to.sim.mncLength = config::number(value, 2, 3); }},

    {"xcap-root", [](Configuration& to, Text value) { to.xcapRoot = config::url(value); }},
    {"bsf", [](Configuration& to, Text value) { to.auth.bsf = config::url(value); }},
    {"search", [](Configuration& to, Text value) { to.search = config::yesOrNo(value); }},
    {"xui", [](Configuration& to, Text value) { to.xui = config::identity(value); }},

    {"auth", [](Configuration& to, Text value) {
        using enum auth::Policy;
        to.auth.policy = config::choice<auth::Policy>(
            value, {{"auto", Auto}, {"gba", Gba}, {"digest", Digest}, {"none", None}});
    }},
    {"gba", [](Configuration& to, Text value) {
        using enum auth::GbaMode;
        to.auth.gba = config::choice<auth::GbaMode>(value, {{"auto", Auto}, {"me", Me}, {"u", U}});
    }},
    {"naf-host", [](Configuration& to, Text value) { to.auth.nafHost = config::hostName(value); }},
    {"verify-bsf", [](Configuration& to, Text value) { to.auth.verifyBsf = config::yesOrNo(value); }},
    {"verify-xcap", [](Configuration& to, Text value) { to.auth.verifyXcap = config::yesOrNo(value); }},
    {"user-agent", [](Configuration& to, Text value) { to.auth.route.userAgent = config::headerValue(value); }},
    {"header", [](Configuration& to, Text value) { setHeader(to.auth.route.headers, value); }},
    {"digest-username", [](Configuration& to, Text value) { to.auth.digestUsername = config::line(value); }},
    {"digest-password", [](Configuration& to, Text value) { to.auth.digestPassword = Secret(value); }},
    {"digest-password-file", [](Configuration& to, Text value) { to.auth.digestPassword = config::secretFile(value); }},

    {"ca-file", [](Configuration& to, Text value) { to.auth.route.caFile = config::readableFile(value); }},
    {"interface", [](Configuration& to, Text value) { to.auth.route.interface = config::interfaceName(value); }},
    {"dns", [](Configuration& to, Text value) { to.auth.route.dns = config::nameServers(value); }},
    {"proxy", [](Configuration& to, Text value) { to.auth.route.proxy = config::proxy(value); }},
    {"resolve", [](Configuration& to, Text value) { to.auth.route.resolve = config::resolveEntries(value); }},
    {"apn", [](Configuration& to, Text value) { to.apn.name = config::apn(value); }},
    {"apn-user", [](Configuration& to, Text value) { to.apn.user = config::line(value); }},
    {"apn-password", [](Configuration& to, Text value) { to.apn.password = config::password(value); }},
    {"default-route", [](Configuration& to, Text value) { to.defaultRoute = config::yesOrNo(value); }},
    {"pause-data", [](Configuration& to, Text value) { to.pauseData = config::yesOrNo(value); }},
    {"after-403", [](Configuration& to, Text value) {
        to.stopAfter403 = config::choice<bool>(value, {{"retry", false}, {"stop", true}});
    }},
    {"timeout", [](Configuration& to, Text value) { to.timeout = std::chrono::seconds(config::number(value, 1, 120)); }},

    {"deactivate", [](Configuration& to, Text value) {
        using enum simservs::Deactivation;
        to.edit.deactivation = config::choice<simservs::Deactivation>(value, {{"rule", Rule}, {"service", Service}});
    }},
    {"create-rules", [](Configuration& to, Text value) { to.edit.createRules = config::yesOrNo(value); }},
    {"except-style", [](Configuration& to, Text value) {
        using enum simservs::ExceptStyle;
        to.edit.exceptStyle = config::choice<simservs::ExceptStyle>(
            value, {{"auto", Auto}, {"many", Many}, {"pair", Pair}});
    }},
    {"cfnl-follows-cfnrc", [](Configuration& to, Text value) { to.edit.cfnlFollowsCfnrc = config::yesOrNo(value); }},
    {"target-style", [](Configuration& to, Text value) {
        using enum simservs::NumberStyle;
        to.edit.numberStyle = config::choice<std::optional<simservs::NumberStyle>>(
            value, {{"auto", {}}, {"tel", Tel}, {"sip", Sip}});
    }},
    {"voicemail", setVoicemail},
    {"write", [](Configuration& to, Text value) {
        using enum write::Form;
        to.write.pinned = config::choice<std::optional<write::Form>>(
            value, {{"auto", {}}, {"attribute", Attribute}, {"conditions", Conditions}, {"rule", Rule},
                    {"service", Service}, {"document", Document}});
    }},
    {"verify", [](Configuration& to, Text value) { to.write.verify = config::yesOrNo(value); }},
});
// clang-format on

/// They are needed before the IMSI can be read.
constexpr std::array keysOfTheSlot =
    std::to_array<Text>({"sim", "pin", "pin-file", "imsi", "k", "op", "opc", "algorithm"});

const Key& keyNamed(Text key) {
    const auto* found = std::ranges::find(lineKeys, text::lower(key), &Key::name);
    if (found == lineKeys.end()) {
        throw Error(ErrorCode::InvalidArgs,
                    fmt::format("unknown key \"{}\"; {}", text::excerpt(key),
                                text::suggestion(key, Settings::keys(), "xcapd.conf(5) lists them")));
    }
    return *found;
}

void applyKey(const Key& key, Text value, Configuration& configuration) {
    try {
        key.set(configuration, value);
        configuration.given[key.name] = Secret(value);
    } catch (const Error& error) {
        throw Error(ErrorCode::InvalidArgs, fmt::format("{}: {}", key.name, error.what()));
    }
}

/// Keys that decide the same thing have one name here, so that the line's wins over the card's.
Text matterOf(Text key) {
    if (key == "digest-password-file") {
        return "digest-password";
    }
    return key == "interface" ? "apn" : key;
}

void requirePassword(const auth::Config& auth, Text scope) {
    require(auth.policy != auth::Policy::Digest || !auth.digestPassword.empty(),
            fmt::format("digest-password: auth = digest needs it{}", scope));
}

} // namespace

Configuration withCardKeys(const Configuration& line, std::string_view imsi) {
    auto merged = line;
    merged.auth.route.headers = headersFor(line, imsi);
    for (const auto& [prefix, keys] : line.cardKeys) {
        for (const auto& [key, value] : keys) {
            if (!imsi.starts_with(prefix) || line.ownKeys.contains(matterOf(key))) {
                continue;
            }
            if (key == "interface" && !keys.contains("apn")) {
                merged.apn.name.clear(); // a shorter prefix's
            }
            applyKey(keyNamed(key), value.reveal(), merged);
        }
    }
    return merged;
}

void requireMeans(const Configuration& configuration) {
    require(configuration.sim.source != sim::Source::AkaAgent || configuration.auth.gba != auth::GbaMode::U,
            "gba: GBA_U needs APDUs, and this line's agent lends only AKA; set gba = me or auto");
    require(configuration.apn.name.empty() || configuration.modem || configuration.bearer ||
                !configuration.auth.route.interface.empty(),
            "apn: this line has no modem manager to bring an APN up with; leave the line to be found, or bring the "
            "APN up by other means and set `interface` or `bearer`");
}

Settings::Settings() : configuration_(std::make_unique<Configuration>()) {
    configuration_->journal = std::make_shared<report::Journal>();
}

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
    const auto& found = keyNamed(key);
    applyKey(found, value, *configuration_);
    configuration_->ownKeys.insert(matterOf(found.name));
    return *this;
}

Settings& Settings::setForCard(std::string_view prefix, std::string_view key, std::string_view value) {
    require(text::isDigits(prefix) && prefix.size() <= 15,
            fmt::format("\"{}\" is not the start of an IMSI: 1 to 15 digits, such as the MCC and MNC",
                        text::excerpt(prefix)));
    const auto& found = keyNamed(key);
    require(std::ranges::count(keysOfTheSlot, found.name) == 0,
            fmt::format("{}: it is needed before the card can be read, so it can be set only for a line", found.name));
    Configuration trial;
    applyKey(found, value, trial);
    auto& keys = configuration_->cardKeys[std::string(prefix)];
    if (matterOf(found.name) == "digest-password") {
        keys["digest-password"] = trial.auth.digestPassword; // a file is read now, as a line's is
    } else if (found.name == "header") {
        setHeader(configuration_->cardHeaders[std::string(prefix)], value);
    } else {
        keys[found.name] = Secret(value);
    }
    return *this;
}

Settings& Settings::keepStateIn(std::string_view directory, std::string_view line) {
    configuration_->sim.stateDirectory = directory;
    configuration_->sim.lineName = line;
    return *this;
}

Settings& Settings::sendWarningsTo(WarningSink sink) {
    configuration_->sim.warn = std::move(sink);
    return *this;
}

Settings& Settings::shareRecordWith(const Settings& other) {
    configuration_->journal = other.configuration_->journal;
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

Settings& Settings::useAkaAgent(std::shared_ptr<AkaAgent> agent, std::string_view name) {
    require(agent != nullptr, "sim: the AKA agent is null");
    configuration_->sim.source = sim::Source::AkaAgent;
    configuration_->sim.akaAgent = std::move(agent);
    configuration_->sim.address = name;
    return *this;
}

Settings& Settings::useModemAgent(std::shared_ptr<ModemAgent> agent) {
    configuration_->modem = std::move(agent);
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
    requirePassword(auth, "");
    requireMeans(*configuration_);
    require(configuration_->apn.name.empty() || (!configuration_->bearer && auth.route.interface.empty()),
            "apn: `interface` or `bearer` already fixes this line's way; leave one of them out");
    // Whether the line has the means for a card's keys matters only once that card is in.
    for (const auto& [prefix, keys] : configuration_->cardKeys) {
        requirePassword(withCardKeys(*configuration_, prefix).auth, ", for cards that start with " + prefix);
    }
}

std::chrono::seconds Settings::timeout() const {
    return configuration_->timeout;
}

} // namespace xcapclient
