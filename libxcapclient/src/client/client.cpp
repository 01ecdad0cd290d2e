// The library's operations. Each checks its arguments, and then has the line run it for the card that is in.
#include "client/line.hpp"
#include "simservs/explain.hpp"
#include "simservs/mmi.hpp"
#include "simservs/status.hpp"
#include "text/text.hpp"
#include "write/apply.hpp"
#include "write/raw_access.hpp"
#include "write/restore.hpp"

namespace xcapclient {

using client::Subscription;
using report::Invocation;
using simservs::Request;
using Trust = report::Field::Trust;

std::string_view name(LineState state) {
    constexpr std::array names{"unknown", "ready", "no-sim", "sim-locked", "unreachable", "forbidden", "auth-failed"};
    return names.at(static_cast<std::size_t>(state));
}

std::string_view name(Authentication authentication) {
    constexpr std::array names{"unknown", "none", "digest", "gba-me", "gba-u"};
    return names.at(static_cast<std::size_t>(authentication));
}

Client::Client(const Settings& settings) {
    settings.validate();
    line_ = std::make_unique<Line>(*settings.configuration_);
}

Client::~Client() = default;

Status Client::activate(std::string_view service, const Options& options, const Call& call) {
    return line_
        ->perform(Invocation::of("Activate", service, options, true), Request::make(Action::Activate, service, options),
                  call)
        .subject;
}

Status Client::deactivate(std::string_view service, const Options& options, const Call& call) {
    return line_
        ->perform(Invocation::of("Deactivate", service, options, true),
                  Request::make(Action::Deactivate, service, options), call)
        .subject;
}

Status Client::query(std::string_view service, const Options& options, const Call& call) {
    return line_
        ->perform(Invocation::of("Query", service, options, false), Request::make(Action::Query, service, options),
                  call)
        .subject;
}

std::vector<Status> Client::queryAll(const Call& call) {
    return line_->ask({"QueryAll"}, call, [](Subscription& subscription, const Context& context) {
        auto statuses = allStatuses(subscription.read(context).document->view());
        subscription.mailbox().learnFor(statuses, context);
        subscription.mailbox().mark(statuses);
        return statuses;
    });
}

std::vector<Status> Client::apply(const std::vector<Wanted>& wanted, const Options& options, const Call& call) {
    auto general = options;
    general.classes.reset();
    simservs::checkGeneralOptions(general, "several services at once");
    auto entries = simservs::entriesOf(wanted, options.classes);
    auto asked = Invocation{"Apply", {}, true}.with(options);
    std::vector<std::string> subjects;
    for (const auto& each : wanted) {
        asked.with(each);
        subjects.push_back(each.service);
    }
    line_->record().sawSubjects(std::move(subjects));
    return line_->ask(asked, call, [&](Subscription& subscription, const Context& context) {
        for (auto& entry : entries) {
            if (auto& target = entry.wanted.options.target; target && text::equalsIgnoringCase(*target, "voicemail")) {
                target = subscription.mailbox().target(context);
            }
        }
        write::Apply goal(entries, subscription.policy(), subscription.habits());
        auto statuses = goal.report(subscription.transact(goal, options, context));
        subscription.mailbox().mark(statuses);
        return statuses;
    });
}

std::vector<Status> Client::mmi(std::string_view code, const Options& options, const Call& call) {
    const auto parsed = simservs::parseMmi(code, options);
    if (const auto* request = std::get_if<Request>(&parsed)) {
        std::string shown(code);
        if (const auto& password = request->options.password; password && !options.password) {
            const auto at = shown.rfind(password->reveal());
            shown = at == std::string::npos ? "" : shown.replace(at, password->reveal().size(), "0000");
        }
        const auto asked =
            Invocation{"Mmi", {}, request->action != Action::Query}.with(shown, Trust::MmiCode).with(options);
        return line_->perform(asked, *request, call).members;
    }
    line_->perform(std::get<simservs::PasswordChange>(parsed), call);
    return {};
}

void Client::changePassword(const Secret& current, const Secret& next, const Call& call) {
    line_->perform(simservs::PasswordChange::make(current, next), call);
}

std::vector<Step> Client::check(const Call& call) {
    return line_->check(call);
}

std::string Client::report(std::string_view modem, const Call& call) {
    return line_->report(modem, call);
}

Explanation Client::explain(const Scenario& scenario, const Call& call) {
    const auto question = simservs::Question::make(scenario);
    return line_->ask(Invocation::of(scenario), call, [&question](Subscription& subscription, const Context& context) {
        const auto document = subscription.read(context, question.countedFrom).document;
        for (const auto* group : {"all-forwarding", "all-barring"}) {
            requireReadable(document->view(), simservs::Subject::find(group));
        }
        return simservs::explain(document->view(), question, subscription.policy().homeDomain);
    });
}

Status Client::restore(std::string_view document, const Options& options, const Call& call) {
    simservs::checkGeneralOptions(options, "a restore");
    write::Restore restore(document);
    return line_->ask(Invocation{"Restore", {}, true, std::string(document)}.with(options), call,
                      [&](Subscription& subscription, const Context& context) {
                          restore.follow(subscription.habits());
                          return restore.report(subscription.transact(restore, options, context));
                      });
}

std::string Client::getNode(std::string_view selector, const Call& call) {
    return line_->ask(Invocation{"Get"}.with(selector, Trust::Selector), call,
                      [node = write::raw::parseSelector(selector)](Subscription& subscription, const Context& context) {
                          return subscription.readNode(node, context);
                      });
}

void Client::putNode(std::string_view selector, std::string_view body, const Options& options, const Call& call) {
    line_->writeNode(Invocation{"Put", {}, true, std::string(body)}.with(selector, Trust::Selector),
                     write::raw::putOf(selector, body), options, call);
}

void Client::deleteNode(std::string_view selector, const Options& options, const Call& call) {
    line_->writeNode(Invocation{"Delete", {}, true}.with(selector, Trust::Selector),
                     {http::Method::Delete, write::raw::parseSelector(selector)}, options, call);
}

void Client::setIdentities(const std::vector<std::string>& uris, const Call& call) {
    line_->setIdentities(discovery::Identities::checked(uris), call);
}

std::vector<UserIdentity> Client::identities(const Call& call) {
    return line_->ask({"GetIdentities"}, call, std::mem_fn(&Subscription::identities));
}

void Client::reset() {
    line_->reset();
}

void Client::recall(const Call& call) {
    line_->recall(call);
}

LineInfo Client::info() const {
    return line_->record().info();
}

std::vector<std::string> Client::takeChanges() {
    return line_->record().takeChanges();
}

Effects Client::takeEffects() {
    return line_->record().takeEffects();
}

} // namespace xcapclient
