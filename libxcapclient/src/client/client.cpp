#include "client/line.hpp"
#include "simservs/status.hpp"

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
    return line_->change(Request::make(Action::Activate, service, options), call);
}

Status Client::deactivate(std::string_view service, const Options& options, const Call& call) {
    return line_->change(Request::make(Action::Deactivate, service, options), call);
}

Status Client::query(std::string_view service, const Options& options, const Call& call) {
    return line_->query(Request::make(Action::Query, service, options), call);
}

std::vector<Status> Client::queryAll(const Call& call) {
    return allStatuses(line_->read(call)->view());
}

LineInfo Client::info() const {
    return line_->info();
}

} // namespace xcapclient
