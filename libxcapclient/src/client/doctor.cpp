#include "client/doctor.hpp"

#include "discovery/addresses.hpp"
#include "discovery/wording.hpp"
#include "simservs/explain.hpp"
#include "simservs/status.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <utility>

namespace xcapclient::client {
namespace {

std::string describeCard(const std::optional<auth::Card>& card) {
    if (!card) {
        return "none is configured";
    }
    return fmt::format("{}{}: {}", card->identity.application == sim::Application::Isim ? "ISIM" : "USIM",
                       card->identity.gbaU ? " with GBA_U" : "", card->sim.place());
}

/// The bearer that is in use, and what became of the others. The proxy is not named, since its URL may hold a password.
std::string describeBearer(std::span<const discovery::BearerLog> log, const http::Route& route, bool byAgent) {
    const auto* proxy = route.proxy.empty() ? "" : ", through the proxy";
    if (log.back().bearer.kind == discovery::BearerCandidate::Kind::Configured) {
        return fmt::format("{}{}{}",
                           route.interface.empty() ? "the system's default route" : "interface " + route.interface,
                           proxy, byAgent ? ", from the agent" : "");
    }
    return fmt::format("{}{}{}{}{}", log.back().bearer.title(),
                       route.interface.empty() ? "" : ", on interface " + route.interface, proxy,
                       log.size() > 1 ? ". " : "", discovery::describeBearers(log.first(log.size() - 1)));
}

/// The section of xcapd.conf that would fix what a search has found. Empty where the standard addresses serve.
std::string sectionFor(discovery::Discovery& found, const sim::Identity& card) {
    using discovery::Server;
    const auto keys =
        (found.isUnusual(Server::Xcap) ? fmt::format("xcap-root = {}\n", discovery::spellingOf(found.remote().root()))
                                       : "") +
        (found.isUnusual(Server::Bsf) ? fmt::format("bsf = {}\n", found.bsf().origin()) : "");
    const auto network = card.imsi.substr(0, card.mncLength == 3 ? 6 : 5);
    return keys.empty() || network.empty() ? keys : fmt::format("[card {}]\n{}", network, keys);
}

std::string describeResolution(const http::Url& url, const http::Route& route) {
    if (!route.proxy.empty()) {
        return "the proxy's address is known";
    }
    if (http::isNumericHost(url.host)) {
        return fmt::format("not needed: {} is an address", url.host);
    }
    if (route.resolves(url.host, url.port)) {
        return fmt::format("{} is given by `resolve`", url.host);
    }
    return fmt::format("{} is known to {}", url.host,
                       route.dns.empty() ? "the system's resolver" : text::join(route.dns, " or "));
}

std::string describeDocument(const simservs::IndexedDocument& document, std::string_view identity) {
    int provisioned = 0;
    int active = 0;
    for (const auto& service : simservs::services) {
        if (document.view()[service.element].flaw.empty()) {
            const auto state = statusOf(document.view(), simservs::Subject::of(service)).state;
            provisioned += state != State::NotProvisioned ? 1 : 0;
            active += state == State::Active ? 1 : 0;
        }
    }
    return fmt::format("read as {}; services: {} provisioned, {} active", identity, provisioned, active);
}

std::vector<std::string> whereCallsGo(const simservs::View& view, std::string_view homeDomain) {
    for (const auto* group : {"all-forwarding", "all-barring"}) {
        for (const auto& service : simservs::Subject::find(group).members) {
            if (!view[service.element].flaw.empty()) {
                return {"Where calls go cannot be told, since a part of the document is unusable"};
            }
        }
    }
    const auto fateOf = [&](const Scenario& call) {
        const auto fate = simservs::explain(view, simservs::Question::make(call), homeDomain);
        const auto outcome =
            fate.outcome == Outcome::Unknown ? "treated by a rule that cannot be judged" : name(fate.outcome);
        return fmt::format("{}{}", outcome, fate.target ? " to " + text::printable(*fate.target) : "");
    };
    const auto usual = fateOf({});
    std::vector sentences{"Incoming calls are " + usual};
    for (const auto& [when, words] : {std::pair{Unanswered::Busy, "busy"},
                                      {Unanswered::NoAnswer, "not answered"},
                                      {Unanswered::NotReachable, "not reachable"},
                                      {Unanswered::NotRegistered, "not registered"}}) {
        if (const auto fate = fateOf({.when = when}); fate != usual) {
            sentences.push_back(fmt::format("When {}, they are {}", words, fate));
        }
    }
    sentences.push_back("Outgoing calls are " + fateOf({.direction = Direction::Outgoing}));
    return sentences;
}

} // namespace

void Doctor::moveTo(Stage stage) {
    const auto now = Clock::now();
    times_.at(std::exchange(stage_, stage)) += now - std::exchange(since_, now);
}

void Doctor::pass(std::string finding) {
    texts_.at(stage_) = std::move(finding);
    moveTo(static_cast<Stage>(stage_ + 1));
}

void Doctor::noteNames(Subscription& subscription) {
    auto& found = subscription.discovery();
    const auto& card = subscription.card();
    const auto& remote = found.remote();
    const auto& tried = found.addressesTried();
    texts_[Names] = fmt::format("XCAP root {}{}, user {}{}", discovery::spellingOf(remote.root()),
                                card ? ", BSF " + found.bsf().origin() : "", remote.lookup().identity,
                                tried.empty() ? "" : ". The search tried " + tried);
    section_ = card ? sectionFor(found, card->identity) : "";
}

void Doctor::foundBearer(Subscription& subscription) {
    moveTo(Bearer);
    const auto& route = subscription.discovery().route();
    pass(describeBearer(subscription.discovery().log(), route, subscription.configuration().bearer != nullptr));
    resolution_ = describeResolution(subscription.discovery().remote().root(), route);
    if (!bootstrapped_) {
        texts_[Bootstrap] = "not needed: the server has not asked for GBA";
    }
}

void Doctor::walk(Subscription& subscription, const Context& context) {
    moveTo(Card);
    pass(describeCard(subscription.card()));
    subscription.session().startAfresh();
    noteNames(subscription);
    moveTo(Bearer);

    const auto watched = context.watchedBy([this, &subscription](Milestone milestone, std::string_view detail) {
        milestone == Milestone::Attempt ? foundBearer(subscription) : follow(milestone, detail);
    });
    write::DocumentPtr document;
    try {
        document = subscription.read(watched).document;
    } catch (const Error&) {
        noteNames(subscription);
        throw;
    }
    noteNames(subscription);
    if (subscription.session().scheme() == auth::Scheme::Digest) {
        texts_[Bootstrap] = "not needed: the server takes the Digest password";
    }
    texts_[Document] = describeDocument(*document, subscription.discovery().remote().lookup().identity);
    calls_ = whereCallsGo(document->view(), subscription.policy().homeDomain);
    moveTo(Document);
}

// Only the first connection is a step of its own. Whether GBA is needed shows in the reply to the first request.
void Doctor::follow(Milestone milestone, std::string_view detail) {
    if (stage_ == Dns) {
        pass(resolution_); // a kept connection needs no lookup
    }
    if (milestone == Milestone::Connected && stage_ == Connect) {
        texts_[Connect] = detail;
        moveTo(Document);
    } else if (milestone == Milestone::Bootstrapping) {
        moveTo(Bootstrap);
    } else if (milestone == Milestone::Bootstrapped) {
        bootstrapped_ = true;
        pass(std::string(detail));
    }
}

void Doctor::fail(const Error& error) {
    // Credentials that the XCAP server refuses, or that the card cannot give, are no fault of the document.
    const bool credentials = error.code() == ErrorCode::AuthFailed || error.code() == ErrorCode::SimError;
    moveTo(stage_ == Document && credentials ? Bootstrap : stage_);
    if (dynamic_cast<const discovery::NoBearer*>(&error) != nullptr) {
        moveTo(Bearer); // it says how far each one came
    }
    texts_.at(stage_) = error.what();
    error_ = error.code();
}

std::vector<xcapclient::Step> Doctor::steps() const {
    constexpr std::array names{"card", "names", "bearer", "dns", "connect", "bootstrap", "document"};
    std::vector<xcapclient::Step> steps;
    for (std::size_t stage = 0; stage <= stage_; ++stage) {
        const auto error = stage == stage_ ? error_ : std::nullopt;
        steps.push_back({names.at(stage), !error, text::printable(texts_.at(stage)), error,
                         std::chrono::round<std::chrono::milliseconds>(times_.at(stage)),
                         stage == Names ? section_ : "", stage == Document ? calls_ : std::vector<std::string>()});
    }
    return steps;
}

} // namespace xcapclient::client
