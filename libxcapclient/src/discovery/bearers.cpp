#include "discovery/bearers.hpp"

#include "config/parse_value.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <array>
#include <fmt/format.h>
#include <utility>

namespace xcapclient::discovery {
namespace {

using Kind = BearerCandidate::Kind;

/// What most operators with an APN for XCAP alone call it. "hos" is the Home Operator Services APN of IR.88.
constexpr std::array<std::string_view, 2> usualApns{"xcap", "hos"};
constexpr std::string_view apnSpelling = "apn ";
constexpr std::string_view apnList =
#include "apns.inc"
    ;

bool hasLogin(const ModemAgent::Apn& apn) {
    return !apn.user.empty() || !apn.password.empty();
}

/// Those whose type says so come first.
std::vector<ModemAgent::Apn> profilesForXcap(std::vector<ModemAgent::Apn> profiles) {
    std::erase_if(profiles, [](const ModemAgent::Apn& each) {
        return !config::isApn(each.name) ||
               (!each.forXcap && std::ranges::count(usualApns, text::lower(each.name)) == 0);
    });
    std::ranges::stable_sort(profiles, std::greater(), &ModemAgent::Apn::forXcap);
    return profiles;
}

/// The login of the keys wins, then its own, then that of the modem's profile for it.
ModemAgent::Apn withLogin(ModemAgent::Apn apn, const ModemAgent::State& modem, const ModemAgent::Apn& configured) {
    if (hasLogin(configured)) {
        return {apn.name, configured.user, configured.password};
    }
    const auto profile = std::ranges::find_if(modem.profiles, [&apn](const ModemAgent::Apn& each) {
        return text::equalsIgnoringCase(each.name, apn.name) && hasLogin(each);
    });
    return hasLogin(apn) || profile == modem.profiles.end() ? apn : *profile;
}

/// The modem's word counts for more than ours.
std::vector<ModemAgent::Apn> internetApns(const ModemAgent::State& modem, const Endpoint& known) {
    std::vector<ModemAgent::Apn> apns{modem.internet.value_or(ModemAgent::Apn()), {known.internetApn}};
    std::erase_if(apns, [&modem](const ModemAgent::Apn& each) { return modem.data || !config::isApn(each.name); });
    return apns;
}

BearerCandidate bearerOf(const ModemAgent::Apn& apn, const ModemAgent::State& modem, const Configuration& configuration,
                         const Endpoint& known) {
    const auto isSame = [&apn](const ModemAgent::Apn& each) { return text::equalsIgnoringCase(each.name, apn.name); };
    if (modem.data && isSame({modem.data->apn})) {
        return {Kind::Data, {modem.data->apn}};
    }
    const auto internet = internetApns(modem, known);
    const auto same = std::ranges::find_if(internet, isSame);
    return {.kind = same == internet.end() ? Kind::Apn : Kind::Internet,
            .apn = withLogin(same == internet.end() || hasLogin(apn) ? apn : *same, modem, configuration.apn),
            .barredByRoaming = modem.roaming && !modem.data && configuration.apn.name.empty()};
}

} // namespace

std::string BearerCandidate::id() const {
    const auto login = hasListedLogin ? " as " + apn.user : "";
    return kind == Kind::DefaultRoute ? "default-route"
                                      : text::lower(fmt::format("{}{}{}", apnSpelling, apn.name, login));
}

std::string BearerCandidate::spelling() const {
    if (kind == Kind::Data || kind == Kind::Internet) {
        return std::string(dataSpelling);
    }
    return kind == Kind::Apn ? id() : "";
}

std::string BearerCandidate::title() const {
    const auto named =
        fmt::format("APN \"{}\"{}", text::excerpt(apn.name), hasListedLogin ? " with its usual login" : "");
    switch (kind) {
    case Kind::Configured:
        return "the configured route";
    case Kind::Apn:
        return "the " + named;
    case Kind::Data:
        return apn.name.empty() ? "the mobile data connection" : fmt::format("the mobile data connection ({})", named);
    case Kind::Internet:
        return "the Internet " + named;
    case Kind::DefaultRoute:
        break;
    }
    return "the system's default route";
}

std::vector<ModemAgent::Apn> listedApns(std::string_view imsi) {
    std::vector<ModemAgent::Apn> apns;
    for (const auto line : text::split(apnList, '\n')) {
        auto fields = text::split(line, '\t');
        fields.resize(4);
        if (!fields[1].empty() && imsi.starts_with(fields[0])) {
            apns.push_back({std::string(fields[1]), std::string(fields[2]), Secret(fields[3])});
        }
    }
    return apns;
}

std::vector<BearerCandidate> bearersFor(const ModemAgent::State& modem, const Configuration& configuration,
                                        std::span<const ModemAgent::Apn> listed, const Endpoint& known) {
    std::vector<BearerCandidate> bearers;
    const auto add = [&](const ModemAgent::Apn& apn, bool isListed = false) {
        auto bearer = bearerOf(apn, modem, configuration, known);
        bearer.hasListedLogin = isListed && bearer.kind != Kind::Data && hasLogin(apn) && !hasLogin(configuration.apn);
        if (std::ranges::count(bearers, bearer.id(), &BearerCandidate::id) == 0) {
            bearers.push_back(std::move(bearer));
        }
    };
    if (!configuration.apn.name.empty()) {
        add(configuration.apn);
    } else {
        std::ranges::for_each(profilesForXcap(modem.profiles), add);
        std::ranges::for_each(listed, [&add](const ModemAgent::Apn& apn) { add(apn, true); });
        if (modem.data) {
            add({modem.data->apn});
        }
        std::ranges::for_each(usualApns, [&add](std::string_view name) { add({std::string(name)}); });
        std::ranges::for_each(internetApns(modem, known), add);
        if (known.bearer.starts_with(apnSpelling) && config::isApn(known.bearer.substr(apnSpelling.size()))) {
            add({known.bearer.substr(apnSpelling.size())});
        }
        std::ranges::stable_partition(bearers, [first = text::lower(known.bearer)](const BearerCandidate& each) {
            return each.spelling() == first || each.id() == first;
        });
    }
    if (configuration.defaultRoute) {
        bearers.push_back({Kind::DefaultRoute});
    }
    return bearers;
}

void Penalties::failed(const std::string& id, BootClock::time_point now) {
    using namespace std::chrono_literals;
    penalties_[id] = {now, std::clamp<std::chrono::minutes>(2 * penalties_[id].length, 1min, 1h)};
}

void Penalties::unfinished(const std::string& id, BootClock::time_point now) {
    if (std::exchange(penalties_[id].unfinished, true)) {
        failed(id, now);
    }
}

void Penalties::sort(std::vector<BearerCandidate>& bearers, BootClock::time_point now) const {
    std::ranges::stable_sort(bearers, {}, [this, now](const BearerCandidate& bearer) {
        if (bearer.kind == Kind::DefaultRoute) {
            return BootClock::time_point::max();
        }
        const auto found = penalties_.find(bearer.id());
        const bool lasts =
            found != penalties_.end() && !found->second.unfinished && now < found->second.since + found->second.length;
        return lasts ? found->second.since : BootClock::time_point::min();
    });
}

} // namespace xcapclient::discovery
