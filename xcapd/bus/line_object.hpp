#pragma once

#include "bus/encode_results.hpp"
#include "line/line.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <org.xcapd.Xcap1.Diagnostics.h>
#include <org.xcapd.Xcap1.Document.h>
#include <org.xcapd.Xcap1.Line.h>
#include <utility>

namespace xcapd {

/// A line as it appears on the bus: it turns method calls into requests, and what the line learns into signals.
class LineObject final
    : public sdbus::AdaptorInterfaces<org::xcapd::Xcap1::Line_adaptor, org::xcapd::Xcap1::Diagnostics_adaptor,
                                      org::xcapd::Xcap1::Document_adaptor>,
      private Line::Observer {
public:
    /// The object must outlive every call that it has taken: sd-bus checks a reply against the method's signature, to
    /// which the call only points.
    LineObject(sdbus::IConnection& connection, Line& line)
        : AdaptorInterfaces(connection, sdbus::ObjectPath(bus::linePrefix + line.name())), line_(&line) {
        registerAdaptor();
        line_->setObserver(this);
    }

    ~LineObject() {
        line_->setObserver(nullptr);
        unregisterAdaptor();
    }

    /// Stands for another line of the same name from now on.
    void serve(Line& line) {
        line_->setObserver(nullptr);
        line_ = &line;
        line_->setObserver(this);
    }

    /// Has the ObjectManager say that the object has come, or is about to go.
    void announceAdded() {
        refresh();
        getObject().emitInterfacesAddedSignal();
    }
    void announceRemoved() { getObject().emitInterfacesRemovedSignal(); }

    /// Signals the properties that differ from what was last announced.
    void infoChanged() override {
        const auto oldInfo = info_;
        const auto oldPlace = place_;
        refresh();
        std::vector<bus::PropertyName> changed;
        for (const auto& [property, differs] : {std::pair{"State", oldInfo.state != info_.state},
                                                {"Authentication", oldInfo.authentication != info_.authentication},
                                                {"Services", oldInfo.services != info_.services},
                                                {"Checked", oldInfo.checked != info_.checked},
                                                {"RulesListed", oldInfo.rulesListed != info_.rulesListed},
                                                {"Modem", oldPlace.modem != place_.modem},
                                                {"Slot", oldPlace.slot != place_.slot},
                                                {"SlotEmpty", oldPlace.empty != place_.empty},
                                                {"Operator", oldPlace.homeOperator != place_.homeOperator}}) {
            if (differs) {
                changed.emplace_back(property);
            }
        }
        if (!changed.empty()) {
            getObject().emitPropertiesChangedSignal(bus::InterfaceName(bus::lineInterface), changed);
        }
    }

private:
    using Action = xcapclient::Action;
    using Call = xcapclient::Call;
    using Client = xcapclient::Client;
    using Secret = xcapclient::Secret;
    using Statuses = std::map<std::string, bus::Dictionary>;
    using StatusReply = sdbus::Result<bus::Dictionary>;
    using ListReply = sdbus::Result<std::vector<bus::Dictionary>>;

    // org.xcapd.Xcap1.Line

    void Activate(StatusReply&& reply, std::string service, bus::Dictionary options) override {
        act(reply, Action::Activate, &Client::activate, service, decode(options, OptionSet::Change));
    }

    void Deactivate(StatusReply&& reply, std::string service, bus::Dictionary options) override {
        act(reply, Action::Deactivate, &Client::deactivate, service, decode(options, OptionSet::Change));
    }

    void Query(StatusReply&& reply, std::string service, bus::Dictionary options) override {
        act(reply, Action::Query, &Client::query, service, decode(options, OptionSet::Query));
    }

    void QueryAll(sdbus::Result<Statuses>&& reply, bus::Dictionary options) override {
        submit(reply, {"query all", Privilege::Query, decode(options).call}, std::mem_fn(&Client::queryAll));
    }

    void Apply(sdbus::Result<Statuses>&& reply, Statuses statuses, bus::Dictionary options) override {
        const auto decoded = decode(options, OptionSet::Apply);
        const auto wanted = checked([&] { return decodeWanted(statuses); });
        submit(reply, requestTo("apply", Privilege::Modify, decoded),
               [=](Client& client, const Call& call) { return client.apply(wanted, decoded.service, call); });
    }

    void Validate(const std::string& service, const bus::Dictionary& options) override {
        checked([&] {
            xcapclient::validate(Action::Activate, service, decodeOptions(options, OptionSet::Change).service);
        });
    }

    void Mmi(sdbus::Result<Statuses>&& reply, std::string code, bus::Dictionary options) override {
        const auto decoded = decode(options, OptionSet::Write);
        const auto action = checked([&] { return xcapclient::validateMmi(code, decoded.service); });
        // The code itself may hold a password, so it is not in the title.
        submit(reply, requestTo(action, "by MMI code", decoded),
               [=](Client& client, const Call& call) { return client.mmi(code, decoded.service, call); });
    }

    void ChangePassword(sdbus::Result<>&& reply, std::string current, std::string next,
                        bus::Dictionary options) override {
        submit(reply, requestTo("change the barring password", Privilege::Modify, decode(options)),
               [current = Secret(current), next = Secret(next)](Client& client, const Call& call) {
                   client.changePassword(current, next, call);
               });
    }

    void SetIdentities(sdbus::Result<>&& reply, std::vector<std::string> uris) override {
        submit(reply, {.title = "set the identities", .privilege = Privilege::Admin, .changes = true},
               [uris = std::move(uris)](Client& client, const Call& call) { client.setIdentities(uris, call); });
    }

    void GetIdentities(ListReply&& reply, bus::Dictionary options) override {
        submit(reply, {"get the identities", Privilege::Admin, decode(options).call}, std::mem_fn(&Client::identities));
    }

    void Reset(sdbus::Result<>&& reply) override {
        submit(reply, {.title = "reset", .privilege = Privilege::Admin, .changes = true, .resets = true},
               [](Client& client, const Call&) { client.reset(); });
    }

    std::string Name() override { return line_->name(); }
    std::string State() override { return std::string(name(info_.state)); }
    std::string Authentication() override { return std::string(name(info_.authentication)); }
    std::map<std::string, std::string> Services() override { return encode(info_.services); }
    std::uint64_t Checked() override { return static_cast<std::uint64_t>(info_.checked.time_since_epoch().count()); }
    bool RulesListed() override { return info_.rulesListed; }
    std::string Modem() override { return place_.modem; }
    std::uint32_t Slot() override { return place_.slot; }
    bool SlotEmpty() override { return place_.empty; }
    std::string Operator() override { return place_.homeOperator; }

    void servicesChanged(std::vector<std::string> names) override {
        std::ranges::transform(names, names.begin(), xcapclient::text::wellFormed);
        emitChanged(names);
    }

    // org.xcapd.Xcap1.Diagnostics

    /// For administrators, since the findings name the card's identities.
    void Check(ListReply&& reply, bus::Dictionary options) override {
        submit(reply, {"check", Privilege::Admin, decode(options).call}, std::mem_fn(&Client::check));
    }

    void Report(sdbus::Result<std::string>&& reply, bus::Dictionary options) override {
        const auto modem = line_->place().model;
        submit(reply, {"report", Privilege::Admin, decode(options).call},
               [=](Client& client, const Call& call) { return XmlText{client.report(modem, call)}; });
    }

    void Explain(StatusReply&& reply, std::string direction, bus::Dictionary options) override {
        auto decoded = decode(options, OptionSet::Explain);
        decoded.scenario.direction = checked([&] { return decodeDirection(direction); });
        submit(reply, {"explain a call", Privilege::Query, decoded.call},
               [=](Client& client, const Call& call) { return client.explain(decoded.scenario, call); });
    }

    /// The generated emitTrace would broadcast, and a trace holds numbers.
    void traced(const Caller& caller, const std::string& layer, const std::string& text) override {
        auto signal = getObject().createSignal(bus::InterfaceName(bus::diagnosticsInterface), bus::SignalName("Trace"));
        signal.setDestination(caller.name);
        signal << xcapclient::text::wellFormed(layer) << xcapclient::text::wellFormed(text);
        getObject().emitSignal(signal);
    }

    // org.xcapd.Xcap1.Document. Selectors may hold numbers, so the log does not show them.

    void Get(sdbus::Result<std::string>&& reply, std::string selector, bus::Dictionary options) override {
        submit(reply, {"get a node", Privilege::Admin, decode(options).call},
               [=](Client& client, const Call& call) { return XmlText{client.getNode(selector, call)}; });
    }

    void Put(sdbus::Result<>&& reply, std::string selector, std::string body, bus::Dictionary options) override {
        const auto decoded = decode(options, OptionSet::Write);
        submit(reply, {.title = "put a node", .privilege = Privilege::Admin, .options = decoded.call, .changes = true},
               [selector, body = std::move(body), decoded](Client& client, const Call& call) {
                   client.putNode(selector, body, decoded.service, call);
               });
    }

    void Delete(sdbus::Result<>&& reply, std::string selector, bus::Dictionary options) override {
        const auto decoded = decode(options, OptionSet::Write);
        submit(reply,
               {.title = "delete a node", .privilege = Privilege::Admin, .options = decoded.call, .changes = true},
               [=](Client& client, const Call& call) { client.deleteNode(selector, decoded.service, call); });
    }

    void Restore(StatusReply&& reply, std::string document, bus::Dictionary options) override {
        const auto decoded = decode(options, OptionSet::Write);
        submit(reply, requestTo("restore", Privilege::Modify, decoded),
               [document = std::move(document), decoded](Client& client, const Call& call) {
                   return Restoration{client.restore(document, decoded.service, call)};
               });
    }

    // From a method call to a request

    /// What `step` throws is the caller's answer.
    template <typename Step>
    static std::invoke_result_t<Step> checked(const Step& step) {
        try {
            return step();
        } catch (const std::exception& exception) {
            throw encode(Failure::of(exception));
        }
    }

    static DecodedOptions decode(const bus::Dictionary& options, OptionSet accepted = OptionSet::Call) {
        return checked([&] { return decodeOptions(options, accepted); });
    }

    static Request requestTo(const std::string& title, Privilege privilege, const DecodedOptions& decoded) {
        const bool dryRun = decoded.service.dryRun;
        return {dryRun ? title + " (dry run)" : title, privilege, decoded.call,
                privilege == Privilege::Modify && !dryRun, decoded.service.withAll};
    }

    static Request requestTo(Action action, const std::string& subject, const DecodedOptions& decoded) {
        if (action == Action::Query) {
            return requestTo("query " + subject, Privilege::Query, decoded);
        }
        return requestTo((action == Action::Activate ? "activate " : "deactivate ") + subject, Privilege::Modify,
                         decoded);
    }

    void act(StatusReply& reply, Action action, decltype(&Client::query) method, const std::string& service,
             const DecodedOptions& decoded) {
        checked([&] { xcapclient::validate(action, service, decoded.service); });
        submit(reply, requestTo(action, service, decoded),
               [=](Client& client, const Call& call) { return (client.*method)(service, decoded.service, call); });
    }

    /// Runs `work` on the worker, and sends what that returned from the bus thread.
    template <typename Encoded, typename Work>
    void submit(sdbus::Result<Encoded>& reply, Request request, Work work) {
        const auto result = std::make_shared<std::invoke_result_t<Work, Client&, const Call&>>();
        request.work = [result, work = std::move(work)](Client& client, const Call& call) {
            *result = work(client, call);
        };
        const auto kept = std::make_shared<sdbus::Result<Encoded>>(std::move(reply));
        request.succeed = [kept, result] { kept->returnResults(encode(*result)); };
        request.fail = [kept](const Failure& failure) { kept->returnError(encode(failure)); };
        submit(std::move(request));
    }

    void submit(sdbus::Result<>& reply, Request request, decltype(Request::work) work) {
        request.work = std::move(work);
        const auto kept = std::make_shared<sdbus::Result<>>(std::move(reply));
        request.succeed = [kept] { kept->returnResults(); };
        request.fail = [kept](const Failure& failure) { kept->returnError(encode(failure)); };
        submit(std::move(request));
    }

    void submit(Request request) {
        checked([&] {
            const bus::CurrentCall call(getObject());
            request.caller = {call.getSender(), !call.doesntExpectReply()};
            line_->submit(std::move(request));
        });
    }

    /// What the modem manager says and what the calls have shown complete each other.
    void refresh() {
        info_ = line_->info();
        place_ = line_->place();
        if (place_.homeOperator.empty()) {
            place_.homeOperator = info_.homeOperator;
        }
        if (place_.empty && info_.state == xcapclient::LineState::Unknown) {
            info_.state = xcapclient::LineState::NoSim;
        }
    }

    Line* line_;
    xcapclient::LineInfo info_; ///< as last announced
    CardPlace place_;           ///< likewise
};

} // namespace xcapd
