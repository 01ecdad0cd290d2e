// `xcapctl doctor`: the steps from the card to the document, and what each has found.
#include "client/line.hpp"
#include "simservs/explain.hpp"
#include "simservs/status.hpp"
#include "text/text.hpp"

#include <fmt/format.h>
#include <utility>

namespace xcapclient {
namespace {

using client::Subscription;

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
        (found.isUnusual(Server::Xcap) ? fmt::format("xcap-root = {}\n", found.remote().root().text()) : "") +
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

std::string describeDocument(const simservs::View& view, std::string_view identity) {
    const auto states = simservs::knownStates(view);
    int provisioned = 0;
    int active = 0;
    for (const auto& service : simservs::services) {
        if (const auto found = states.find(std::string(service.name)); found != states.end()) {
            provisioned += found->second != State::NotProvisioned ? 1 : 0;
            active += found->second == State::Active ? 1 : 0;
        }
    }
    return fmt::format("read as {}; services: {} provisioned, {} active", identity, provisioned, active);
}

/// The record of one check. It follows an ordinary read by its milestones, so it cannot differ from what a call does.
class Doctor {
public:
    /// Goes on from the open card to the document. Throws what a read throws.
    void walk(Subscription& subscription, const Context& context) {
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
            steps_[Bootstrap].text = "not needed: the server takes the Digest password";
        }
        steps_[Document].text = describeDocument(document->view(), subscription.discovery().remote().lookup().identity);
        steps_[Document].calls = simservs::whereCallsGo(document->view(), subscription.policy().homeDomain);
        moveTo(Document);
    }

    /// Ends the record at the step that was under way.
    void fail(const Error& error) {
        // Credentials that the XCAP server refuses, or that the card cannot give, are no fault of the document.
        const bool credentials = error.code() == ErrorCode::AuthFailed || error.code() == ErrorCode::SimError;
        moveTo(stage_ == Document && credentials ? Bootstrap : stage_);
        if (dynamic_cast<const discovery::NoBearer*>(&error) != nullptr) {
            moveTo(Bearer); // it says how far each one came
        }
        steps_.at(stage_).text = error.what();
        steps_.at(stage_).error = error.code();
    }

    std::vector<Step> steps() {
        steps_.resize(stage_ + 1);
        for (auto& step : steps_) {
            step.ok = !step.error;
            step.text = text::printable(step.text);
        }
        return steps_;
    }

private:
    using Clock = std::chrono::steady_clock;
    enum Stage : std::size_t { Card, Names, Bearer, Dns, Connect, Bootstrap, Document };

    void moveTo(Stage stage) {
        const auto spent = std::chrono::round<Context::Duration>(Clock::now() - since_);
        steps_.at(std::exchange(stage_, stage)).duration += spent;
        since_ += spent;
    }

    /// Notes what the current step found, and starts the next.
    void pass(std::string finding) {
        steps_.at(stage_).text = std::move(finding);
        moveTo(static_cast<Stage>(stage_ + 1));
    }

    /// Before the read, and again after it, since a search may change them.
    void noteNames(Subscription& subscription) {
        auto& found = subscription.discovery();
        const auto& card = subscription.card();
        const auto& remote = found.remote();
        const auto& tried = found.addressesTried();
        steps_[Names].text =
            fmt::format("XCAP root {}{}, user {}{}", remote.root().text(), card ? ", BSF " + found.bsf().origin() : "",
                        remote.lookup().identity, tried.empty() ? "" : ". The search tried " + tried);
        steps_[Names].settings = card ? sectionFor(found, card->identity) : "";
    }

    /// Starts the record anew from the bearer, for each attempt.
    void foundBearer(Subscription& subscription) {
        moveTo(Bearer);
        const auto& route = subscription.discovery().route();
        pass(describeBearer(subscription.discovery().log(), route, subscription.configuration().bearer != nullptr));
        resolution_ = describeResolution(subscription.discovery().remote().root(), route);
        if (!bootstrapped_) {
            steps_[Bootstrap].text = "not needed: the server has not asked for GBA";
        }
    }

    // Only the first connection is a step of its own. Whether GBA is needed shows in the reply to the first request.
    void follow(Milestone milestone, std::string_view detail) {
        if (stage_ == Dns) {
            pass(resolution_); // a kept connection needs no lookup
        }
        if (milestone == Milestone::Connected && stage_ == Connect) {
            steps_[Connect].text = detail;
            moveTo(Document);
        } else if (milestone == Milestone::Bootstrapping) {
            moveTo(Bootstrap);
        } else if (milestone == Milestone::Bootstrapped) {
            bootstrapped_ = true;
            pass(std::string(detail));
        }
    }

    std::vector<Step> steps_{{"card"}, {"names"}, {"bearer"}, {"dns"}, {"connect"}, {"bootstrap"}, {"document"}};
    Stage stage_ = Card;
    Clock::time_point since_ = Clock::now();
    std::string resolution_;
    bool bootstrapped_ = false; ///< the key may have come over an earlier bearer
};

} // namespace

std::vector<Step> Client::check(const Call& call) {
    Doctor doctor;
    try {
        line_->run({"Check"}, call, std::bind_front(&Doctor::walk, &doctor));
    } catch (const Error& error) {
        if (call.stop.stop_requested()) {
            throw;
        }
        doctor.fail(error);
    }
    auto steps = doctor.steps();
    steps.back().failedChange = report::lastFailedChange(line_->operations());
    return steps;
}

} // namespace xcapclient
