#pragma once

#include "line.hpp"

#include <org.xcapd.Xcap1.Diagnostics.h>
#include <org.xcapd.Xcap1.Line.h>

namespace xcapd {

/// A line as it appears on the bus: it turns method calls into requests, and what the line learns into signals.
class LineObject final
    : public sdbus::AdaptorInterfaces<org::xcapd::Xcap1::Line_adaptor, org::xcapd::Xcap1::Diagnostics_adaptor>,
      private Line::Observer {
public:
    LineObject(const LineConfiguration& configuration, const Surroundings& surroundings);
    LineObject(const LineObject&) = delete;
    LineObject& operator=(const LineObject&) = delete;
    ~LineObject();

    [[nodiscard]] Line& line() { return line_; }

private:
    using StatusReply = sdbus::Result<bus::Dictionary>;
    using StatusesReply = sdbus::Result<std::map<std::string, bus::Dictionary>>;

    void Activate(StatusReply&& reply, std::string service, bus::Dictionary options) override;
    void Deactivate(StatusReply&& reply, std::string service, bus::Dictionary options) override;
    void Query(StatusReply&& reply, std::string service, bus::Dictionary options) override;
    void QueryAll(StatusesReply&& reply, bus::Dictionary options) override;
    void Mmi(StatusesReply&& reply, std::string code, bus::Dictionary options) override;
    void ChangePassword(sdbus::Result<>&& reply, std::string current, std::string next,
                        bus::Dictionary options) override;
    void SetIdentities(sdbus::Result<>&& reply, std::vector<std::string> uris) override;
    void Reset(sdbus::Result<>&& reply) override;

    std::string Name() override;
    std::string State() override;
    std::string Authentication() override;
    std::map<std::string, std::string> Services() override;

    void infoChanged(const xcapclient::LineInfo& before) override;
    void traced(const Caller& caller, const std::string& layer, const std::string& text) override;

    Request serviceRequest(StatusReply& reply, xcapclient::Action action, const std::string& service,
                           const bus::Dictionary& options);

    /// Submits the request that `prepare` returns. What that throws is the caller's answer.
    void accept(const std::function<Request()>& prepare);

    Line line_;
};

} // namespace xcapd
