// A line's interface org.xcapd.Xcap1.Diagnostics.
#include "bus/line_object.hpp"
#include "bus/request_for.hpp"
#include "text/text.hpp"

namespace xcapd {

using xcapclient::Call;
using xcapclient::Client;

void LineObject::Check(sdbus::Result<std::vector<bus::Dictionary>>&& reply, bus::Dictionary options) {
    accept([&] {
        auto request = requestFor(reply, decodeOptions(options, OptionSet::Call).call,
                                  [](Client& client, const Call& call) { return client.check(call); });
        request.privilege = Privilege::Admin; // the findings name the card's identities
        request.title = "check";
        return request;
    });
}

void LineObject::Report(sdbus::Result<std::string>&& reply, bus::Dictionary options) {
    accept([&] {
        auto request = requestFor(reply, decodeOptions(options, OptionSet::Call).call,
                                  [modem = line_->place().model](Client& client, const Call& call) {
                                      return XmlText{client.report(modem, call)};
                                  });
        request.title = "report";
        return request;
    });
}

void LineObject::Explain(StatusReply&& reply, std::string direction, bus::Dictionary options) {
    accept([&] {
        auto decoded = decodeOptions(options, OptionSet::Explain);
        decoded.scenario.direction = decodeDirection(direction);
        auto request = requestFor(reply, decoded.call, [scenario = decoded.scenario](Client& client, const Call& call) {
            return client.explain(scenario, call);
        });
        request.privilege = Privilege::Query;
        request.title = "explain a call";
        return request;
    });
}

/// The generated emitTrace would broadcast, and a trace holds numbers.
void LineObject::traced(const Caller& caller, const std::string& layer, const std::string& text) {
    auto signal =
        getObject().createSignal(bus::InterfaceName(Diagnostics_adaptor::INTERFACE_NAME), bus::SignalName("Trace"));
    signal.setDestination(caller.name);
    signal << xcapclient::text::wellFormed(layer) << xcapclient::text::wellFormed(text);
    getObject().emitSignal(signal);
}

} // namespace xcapd
