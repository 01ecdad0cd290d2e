// The library's operations. Each checks its arguments, and then has the line run it for the card that is in.
#include "client/line.hpp"
#include "simservs/explain.hpp"
#include "simservs/mmi.hpp"
#include "text/text.hpp"
#include "write/apply.hpp"
#include "write/raw_access.hpp"
#include "write/restore.hpp"

namespace xcapclient {

using client::Subscription;
using report::Invocation;
using Trust = report::Field::Trust;

Client::Client(const Settings& settings) {
    settings.validate();
    line_ = std::make_unique<Line>(*settings.configuration_);
}

Client::~Client() = default;

Status Client::activate(std::string_view service, const Options& options, const Call& call) {
    return line_->perform(Action::Activate, service, options, call);
}

Status Client::deactivate(std::string_view service, const Options& options, const Call& call) {
    return line_->perform(Action::Deactivate, service, options, call);
}

Status Client::query(std::string_view service, const Options& options, const Call& call) {
    return line_->perform(Action::Query, service, options, call);
}

std::vector<Status> Client::queryAll(const Call& call) {
    return line_->ask({"QueryAll"}, call, [](Subscription& subscription, const Context& context) {
        auto statuses = allStatuses(subscription.read(context).document->view());
        subscription.learnVoicemail(statuses, context);
        subscription.markVoicemail(statuses);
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
                target = subscription.voicemailTarget(context);
            }
        }
        write::Apply goal(entries, subscription.policy(), subscription.habits());
        const auto result = subscription.transact(goal, options, context);
        auto statuses = goal.report(result);
        if (options.withAll && !statuses.empty()) {
            statuses.front().all = knownStatuses(result.after->view());
        }
        subscription.markVoicemail(statuses);
        return statuses;
    });
}

std::vector<Status> Client::mmi(std::string_view code, const Options& options, const Call& call) {
    const auto parsed = simservs::parseMmi(code, options);
    if (const auto* request = std::get_if<simservs::Request>(&parsed)) {
        return line_->perform(Invocation::ofMmi(std::string(code), *request, options), *request, call).members;
    }
    const auto& [current, next] = std::get<simservs::PasswordChange>(parsed);
    changePassword(current, next, call);
    return {};
}

void Client::changePassword(const Secret& current, const Secret& next, const Call& call) {
    const auto change = simservs::PasswordChange::make(current, next);
    line_->run(Invocation{"ChangePassword", {}, true}.with("0000", Trust::Harmless).with("1111", Trust::Harmless), call,
               [&change](Subscription& subscription, const Context& context) {
                   subscription.changePassword(change, context);
               });
}

std::string Client::report(std::string_view modem, const Call& call) {
    return line_->report(modem, check(call), call);
}

Explanation Client::explain(const Scenario& scenario, const Call& call) {
    const auto question = simservs::Question::make(scenario);
    return line_->ask(Invocation::of(scenario), call, [&question](Subscription& subscription, const Context& context) {
        const auto document = subscription.read(context, question.countedFrom).document;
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
