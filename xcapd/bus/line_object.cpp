#include "bus/line_object.hpp"

#include "bus/request_for.hpp"
#include "bus_names.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <utility>

namespace xcapd {

using xcapclient::Action;
using xcapclient::Call;
using xcapclient::Client;
using xcapclient::Secret;

namespace {

struct Operation {
    std::string_view verb;
    decltype(&Client::query) method;
};

Operation operationFor(Action action) {
    switch (action) {
    case Action::Activate:
        return {"activate", &Client::activate};
    case Action::Deactivate:
        return {"deactivate", &Client::deactivate};
    case Action::Query:
        break;
    }
    return {"query", &Client::query};
}

void describe(Request& request, Action action, std::string_view subject, const xcapclient::Options& options) {
    request.title = fmt::format("{} {}{}", operationFor(action).verb, subject, options.dryRun ? " (dry run)" : "");
    request.privilege = action == Action::Query ? Privilege::Query : Privilege::Modify;
    request.changes = action != Action::Query && !options.dryRun;
}

} // namespace

LineObject::LineObject(sdbus::IConnection& connection, Line& line)
    : AdaptorInterfaces(connection, sdbus::ObjectPath(bus::linePrefix + line.name())), line_(&line) {
    registerAdaptor();
    line_->setObserver(this);
}

LineObject::~LineObject() {
    line_->setObserver(nullptr);
    unregisterAdaptor();
}

void LineObject::serve(Line& line) {
    line_->setObserver(nullptr);
    line_ = &line;
    line_->setObserver(this);
}

void LineObject::Activate(StatusReply&& reply, std::string service, bus::Dictionary options) {
    accept([&] { return serviceRequest(reply, Action::Activate, service, options); });
}

void LineObject::Deactivate(StatusReply&& reply, std::string service, bus::Dictionary options) {
    accept([&] { return serviceRequest(reply, Action::Deactivate, service, options); });
}

void LineObject::Query(StatusReply&& reply, std::string service, bus::Dictionary options) {
    accept([&] { return serviceRequest(reply, Action::Query, service, options); });
}

void LineObject::QueryAll(StatusesReply&& reply, bus::Dictionary options) {
    accept([&] {
        auto request = requestFor(reply, decodeOptions(options, OptionSet::Call).call,
                                  [](Client& client, const Call& call) { return client.queryAll(call); });
        request.privilege = Privilege::Query;
        request.title = "query all";
        return request;
    });
}

void LineObject::Apply(StatusesReply&& reply, std::map<std::string, bus::Dictionary> statuses,
                       bus::Dictionary options) {
    accept([&] {
        const auto decoded = decodeOptions(options, OptionSet::Apply);
        auto request = requestFor(reply, decoded.call,
                                  [wanted = decodeWanted(statuses), decoded](Client& client, const Call& call) {
                                      return client.apply(wanted, decoded.service, call);
                                  });
        request.title = decoded.service.dryRun ? "apply (dry run)" : "apply";
        request.privilege = Privilege::Modify;
        request.changes = !decoded.service.dryRun;
        return request;
    });
}

void LineObject::Validate(const std::string& service, const bus::Dictionary& options) {
    try {
        xcapclient::validate(Action::Activate, service, decodeOptions(options, OptionSet::Change).service);
    } catch (const std::exception& exception) {
        throw encode(Failure::of(exception));
    }
}

void LineObject::Mmi(StatusesReply&& reply, std::string code, bus::Dictionary options) {
    accept([&] {
        const auto decoded = decodeOptions(options, OptionSet::Write);
        const auto action = xcapclient::validateMmi(code, decoded.service);
        auto request = requestFor(reply, decoded.call, [code, decoded](Client& client, const Call& call) {
            return client.mmi(code, decoded.service, call);
        });
        // The code itself may hold a password.
        describe(request, action, "by MMI code", decoded.service);
        return request;
    });
}

void LineObject::ChangePassword(sdbus::Result<>&& reply, std::string current, std::string next,
                                bus::Dictionary options) {
    accept([&] {
        auto request = requestFor(reply, decodeOptions(options, OptionSet::Call).call,
                                  [current = Secret(current), next = Secret(next)](Client& client, const Call& call) {
                                      client.changePassword(current, next, call);
                                      return Nothing{};
                                  });
        request.privilege = Privilege::Modify;
        request.title = "change the barring password";
        request.changes = true;
        return request;
    });
}

void LineObject::SetIdentities(sdbus::Result<>&& reply, std::vector<std::string> uris) {
    accept([&] {
        auto request = requestFor(reply, {}, [uris = std::move(uris)](Client& client, const Call& call) {
            client.setIdentities(uris, call);
            return Nothing{};
        });
        request.title = "set the identities";
        request.changes = true;
        return request;
    });
}

void LineObject::GetIdentities(sdbus::Result<std::vector<bus::Dictionary>>&& reply, bus::Dictionary options) {
    accept([&] {
        auto request =
            requestFor(reply, decodeOptions(options, OptionSet::Call).call, std::mem_fn(&Client::identities));
        request.title = "get the identities";
        return request;
    });
}

void LineObject::Reset(sdbus::Result<>&& reply) {
    accept([&] {
        auto request = requestFor(reply, {}, [](Client& client, const Call&) {
            client.reset();
            return Nothing{};
        });
        request.title = "reset";
        request.resets = true;
        request.changes = true;
        return request;
    });
}

Request LineObject::serviceRequest(StatusReply& reply, Action action, const std::string& service,
                                   const bus::Dictionary& options) {
    const auto decoded = decodeOptions(options, action == Action::Query ? OptionSet::Query : OptionSet::Change);
    xcapclient::validate(action, service, decoded.service);
    const auto operation = operationFor(action);
    auto request = requestFor(reply, decoded.call, [operation, service, decoded](Client& client, const Call& call) {
        return (client.*operation.method)(service, decoded.service, call);
    });
    describe(request, action, service, decoded.service);
    return request;
}

void LineObject::accept(const std::function<Request()>& prepare) {
    try {
        auto request = prepare();
        const bus::CurrentCall call(getObject());
        request.caller = {call.getSender(), !call.doesntExpectReply()};
        line_->submit(std::move(request));
    } catch (const std::exception& exception) {
        throw encode(Failure::of(exception));
    }
}

std::string LineObject::Name() {
    return line_->name();
}

std::string LineObject::State() {
    return std::string(name(shown_.info.state));
}

std::string LineObject::Authentication() {
    return std::string(name(shown_.info.authentication));
}

std::map<std::string, std::string> LineObject::Services() {
    return encode(shown_.info.services);
}

std::uint64_t LineObject::Checked() {
    return static_cast<std::uint64_t>(shown_.info.checked.time_since_epoch().count());
}

/// What the modem manager says and what the calls have shown complete each other.
LineObject::Values LineObject::currentValues() const {
    Values values{line_->info(), line_->place()};
    if (values.place.homeOperator.empty()) {
        values.place.homeOperator = values.info.homeOperator;
    }
    if (values.place.empty && values.info.state == xcapclient::LineState::Unknown) {
        values.info.state = xcapclient::LineState::NoSim;
    }
    return values;
}

void LineObject::servicesChanged(const std::vector<std::string>& names) {
    std::vector<std::string> sendable(names.size());
    std::ranges::transform(names, sendable.begin(), xcapclient::text::wellFormed);
    emitChanged(sendable);
}

void LineObject::announceAdded() {
    shown_ = currentValues();
    getObject().emitInterfacesAddedSignal();
}

void LineObject::announceChanges() {
    const auto before = std::exchange(shown_, currentValues());
    std::vector<bus::PropertyName> changed;
    const auto compare = [&changed](const char* property, const auto& was, const auto& is) {
        if (was != is) {
            changed.emplace_back(property);
        }
    };
    compare("State", before.info.state, shown_.info.state);
    compare("Authentication", before.info.authentication, shown_.info.authentication);
    compare("Services", before.info.services, shown_.info.services);
    compare("Checked", before.info.checked, shown_.info.checked);
    compare("RulesListed", before.info.rulesListed, shown_.info.rulesListed);
    compare("Modem", before.place.modem, shown_.place.modem);
    compare("Slot", before.place.slot, shown_.place.slot);
    compare("SlotEmpty", before.place.empty, shown_.place.empty);
    compare("Operator", before.place.homeOperator, shown_.place.homeOperator);
    if (!changed.empty()) {
        getObject().emitPropertiesChangedSignal(bus::InterfaceName(Line_adaptor::INTERFACE_NAME), changed);
    }
}

} // namespace xcapd
