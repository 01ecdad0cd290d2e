#pragma once

#include "line/line.hpp"

#include <org.xcapd.Xcap1.Diagnostics.h>
#include <org.xcapd.Xcap1.Document.h>
#include <org.xcapd.Xcap1.Line.h>

namespace xcapd {

/// A line as it appears on the bus: it turns method calls into requests, and what the line learns into signals.
class LineObject final
    : public sdbus::AdaptorInterfaces<org::xcapd::Xcap1::Line_adaptor, org::xcapd::Xcap1::Diagnostics_adaptor,
                                      org::xcapd::Xcap1::Document_adaptor>,
      private Line::Observer {
public:
    /// The object must outlive every call that it has taken: sd-bus checks a reply against the method's signature, to
    /// which the call only points.
    LineObject(sdbus::IConnection& connection, Line& line);
    LineObject(const LineObject&) = delete;
    LineObject& operator=(const LineObject&) = delete;
    ~LineObject();

    /// Stands for another line of the same name from now on.
    void serve(Line& line);

    /// Has the ObjectManager say that the object has come, or is about to go.
    void announceAdded();
    void announceRemoved() { getObject().emitInterfacesRemovedSignal(); }
    /// Signals the properties that differ from what was last announced.
    void announceChanges();

private:
    struct Values {
        xcapclient::LineInfo info;
        CardPlace place;
    };

    using StatusReply = sdbus::Result<bus::Dictionary>;
    using StatusesReply = sdbus::Result<std::map<std::string, bus::Dictionary>>;

    void Activate(StatusReply&& reply, std::string service, bus::Dictionary options) override;
    void Deactivate(StatusReply&& reply, std::string service, bus::Dictionary options) override;
    void Query(StatusReply&& reply, std::string service, bus::Dictionary options) override;
    void QueryAll(StatusesReply&& reply, bus::Dictionary options) override;
    void Apply(StatusesReply&& reply, std::map<std::string, bus::Dictionary> statuses,
               bus::Dictionary options) override;
    void Validate(const std::string& service, const bus::Dictionary& options) override;
    void Mmi(StatusesReply&& reply, std::string code, bus::Dictionary options) override;
    void ChangePassword(sdbus::Result<>&& reply, std::string current, std::string next,
                        bus::Dictionary options) override;
    void SetIdentities(sdbus::Result<>&& reply, std::vector<std::string> uris) override;
    void Reset(sdbus::Result<>&& reply) override;
    void GetIdentities(sdbus::Result<std::vector<bus::Dictionary>>&& reply, bus::Dictionary options) override;

    void Check(sdbus::Result<std::vector<bus::Dictionary>>&& reply, bus::Dictionary options) override;
    void Report(sdbus::Result<std::string>&& reply, bus::Dictionary options) override;
    void Explain(StatusReply&& reply, std::string direction, bus::Dictionary options) override;

    void Get(sdbus::Result<std::string>&& reply, std::string selector, bus::Dictionary options) override;
    void Put(sdbus::Result<>&& reply, std::string selector, std::string body, bus::Dictionary options) override;
    void Delete(sdbus::Result<>&& reply, std::string selector, bus::Dictionary options) override;
    void Restore(StatusReply&& reply, std::string document, bus::Dictionary options) override;

    std::string Name() override;
    std::string State() override;
    std::string Authentication() override;
    std::map<std::string, std::string> Services() override;
    std::uint64_t Checked() override;
    bool RulesListed() override { return shown_.info.rulesListed; }
    std::string Modem() override { return shown_.place.modem; }
    std::uint32_t Slot() override { return shown_.place.slot; }
    bool SlotEmpty() override { return shown_.place.empty; }
    std::string Operator() override { return shown_.place.homeOperator; }

    [[nodiscard]] Values currentValues() const;

    void infoChanged() override { announceChanges(); }
    void servicesChanged(const std::vector<std::string>& names) override;
    void traced(const Caller& caller, const std::string& layer, const std::string& text) override;

    Request serviceRequest(StatusReply& reply, xcapclient::Action action, const std::string& service,
                           const bus::Dictionary& options);

    /// Submits the request that `prepare` returns. What that throws is the caller's answer.
    void accept(const std::function<Request()>& prepare);

    Line* line_;
    Values shown_;
};

} // namespace xcapd
