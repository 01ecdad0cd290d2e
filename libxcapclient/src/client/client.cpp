#include "client/line.hpp"
#include "simservs/mmi.hpp"
#include "simservs/status.hpp"
#include "write/raw_access.hpp"

#include <xcapclient/client.hpp>

namespace xcapclient {

using simservs::Request;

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
    return line_->perform(Request::make(Action::Activate, service, options), call).subject;
}

Status Client::deactivate(std::string_view service, const Options& options, const Call& call) {
    return line_->perform(Request::make(Action::Deactivate, service, options), call).subject;
}

Status Client::query(std::string_view service, const Options& options, const Call& call) {
    return line_->perform(Request::make(Action::Query, service, options), call).subject;
}

std::vector<Status> Client::queryAll(const Call& call) {
    return line_->queryAll(call);
}

std::vector<Status> Client::apply(const std::vector<Wanted>& wanted, const Options& options, const Call& call) {
    auto general = options;
    general.classes.reset();
    simservs::checkGeneralOptions(general, "several services at once");
    return line_->apply(simservs::entriesOf(wanted, options.classes), options, call);
}

std::vector<Status> Client::mmi(std::string_view code, const Options& options, const Call& call) {
    const auto parsed = simservs::parseMmi(code, options);
    if (const auto* request = std::get_if<Request>(&parsed)) {
        return line_->perform(*request, call).members;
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

Explanation Client::explain(const Scenario& scenario, const Call& call) {
    return line_->explain(simservs::Question::make(scenario), call);
}

Status Client::restore(std::string_view document, const Options& options, const Call& call) {
    simservs::checkGeneralOptions(options, "a restore");
    return line_->restore(document, options, call);
}

std::string Client::getNode(std::string_view selector, const Call& call) {
    return line_->get(write::raw::parseSelector(selector), call);
}

void Client::putNode(std::string_view selector, std::string_view body, const Options& options, const Call& call) {
    line_->write(write::raw::putOf(selector, body), options, call);
}

void Client::deleteNode(std::string_view selector, const Options& options, const Call& call) {
    line_->write({http::Method::Delete, write::raw::parseSelector(selector)}, options, call);
}

void Client::setIdentities(const std::vector<std::string>& uris, const Call& call) {
    line_->setIdentities(client::RegisteredIdentities::checked(uris), call);
}

void Client::reset() {
    line_->reset();
}

void Client::recall(const Call& call) {
    line_->recall(call);
}

LineInfo Client::info() const {
    return line_->info();
}

std::vector<std::string> Client::takeChanges() {
    return line_->takeChanges();
}

} // namespace xcapclient
