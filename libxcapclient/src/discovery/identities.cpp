#include "discovery/identities.hpp"

#include "gba/names.hpp"
#include "text/text.hpp"
#include "xcap/remote.hpp"

#include <fmt/format.h>

namespace xcapclient::discovery {
namespace {

constexpr std::string_view identitiesFormat = "xcapd identities 1";
constexpr std::size_t mostRegistered = 100;

} // namespace

Identities::Identities(const Configuration& configuration, auth::Card* card, const std::string& owner)
    : configuration_(configuration), card_(card),
      file_(configuration.sim.stateDirectory, owner + ".identities", "the identities", configuration.sim.warn) {
    try {
        registered_ = checked(file_.readLines(identitiesFormat, (mostRegistered + 1) * 1025));
    } catch (const Error&) {
        file_.warnOfDamage(); // the card's own identities serve until the next registration
    }
}

std::vector<std::string> Identities::checked(const std::vector<std::string>& uris) {
    if (uris.size() > mostRegistered) {
        throw Error(ErrorCode::InvalidArgs, fmt::format("there are {} identities; the limit is 100", uris.size()));
    }
    std::vector<std::string> result;
    for (const auto& given : uris) {
        text::addOnce(result, simservs::parseOwnIdentity(given));
    }
    return result;
}

void Identities::setRegistered(std::vector<std::string> uris) {
    if (uris.empty()) {
        file_.remove();
    } else if (uris != registered_) { // an IMS stack reports every registration, and flash wears
        file_.write(fmt::format("{}\n{}\nend\n", identitiesFormat, text::join(uris, "\n")));
    }
    registered_ = std::move(uris);
}

std::vector<std::string> Identities::known() const {
    if (!configuration_.xui.empty()) {
        return {configuration_.xui};
    }
    auto identities = registered_;
    const auto domain = homeDomain();
    // A number that was given stands for its SIP form too (TS 23.003 13.4).
    for (const auto& identity : registered_) {
        if (identity.starts_with("tel:+") && !domain.empty()) {
            text::addOnce(identities, fmt::format("sip:{}@{}", simservs::dialledNumber(identity).value_or(""), domain));
        }
    }
    for (const auto& identity :
         card_ != nullptr ? gba::publicIdentities(card_->identity) : std::vector<std::string>()) {
        text::addOnce(identities, identity);
    }
    // TS 23.003 13.4B: a private identity is also the user part of a temporary public one.
    if (const auto& username = configuration_.auth.digestUsername;
        card_ == nullptr && username.find('@') != std::string::npos) {
        text::addOnce(identities, username.starts_with("sip:") ? username : "sip:" + username);
    }
    // A SIP identity that is a telephone number has a tel alias, under which some servers keep the document.
    for (const auto& identity : std::vector(identities)) {
        const auto alias = "tel:" + simservs::dialledNumber(identity).value_or("");
        if (alias.starts_with("tel:+")) {
            text::addOnce(identities, alias);
        }
    }
    return identities;
}

std::vector<std::string> Identities::all(const Context& context) {
    if (card_ != nullptr && card_->identity.partial && configuration_.xui.empty()) {
        card_->identity = card_->sim.readRest(context);
    }
    return known();
}

std::string Identities::homeDomain() const {
    if (card_ != nullptr) {
        return gba::homeDomain(card_->identity);
    }
    for (const auto& identity : configuration_.xui.empty() ? registered_ : std::vector{configuration_.xui}) {
        if (const auto host = simservs::sipHost(identity); !host.empty()) {
            return std::string(host);
        }
    }
    const auto& username = configuration_.auth.digestUsername;
    const auto at = username.find('@');
    return at == std::string::npos ? "" : username.substr(at + 1);
}

std::vector<std::string> Identities::sipAliasesOf(const std::string& identity, const Context& context) {
    auto identities = all(context);
    const auto number = simservs::dialledNumber(identity);
    if (const auto domain = homeDomain(); number && !domain.empty()) {
        text::addOnce(identities, fmt::format("sip:{}@{}", *number, domain));
        text::addOnce(identities, fmt::format("sip:{}@{};user=phone", *number, domain));
    }
    std::erase_if(identities, [&number](const std::string& each) {
        return !number || !xcap::canHoldPassword(each) || simservs::dialledNumber(each) != number;
    });
    return identities;
}

} // namespace xcapclient::discovery
