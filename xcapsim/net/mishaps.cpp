#include "net/mishaps.hpp"

#include <fmt/core.h>

namespace xcapsim {
namespace {

xmlNode* appendParsed(xmlNode* parent, const std::string& text) {
    return xmlAddChild(parent, xml::parseElement(text, parent).release());
}

/// Foreign for its validity period, and deactivated, so that it changes the document and no call.
void addRivalRule(xml::Document& document, std::string_view serviceName, std::uint64_t number) {
    auto* service = xml::child(document.root(), xml::simservsNs, serviceName);
    if (service == nullptr) {
        service = appendParsed(document.root(), fmt::format(R"(<{} xmlns="{}"/>)", serviceName, xml::simservsNs));
    }
    auto* ruleset = xml::child(service, xml::policyNs, "ruleset");
    if (ruleset == nullptr) {
        ruleset = appendParsed(service, fmt::format(R"(<cp:ruleset xmlns:cp="{}"/>)", xml::policyNs));
    }
    const auto* action = serviceName.ends_with("barring")
                             ? "<allow>false</allow>"
                             : "<forward-to><target>tel:+15555550199</target></forward-to>";
    appendParsed(ruleset,
                 fmt::format(R"(<cp:rule xmlns="{}" xmlns:cp="{}" id="rival-{}"><cp:conditions><rule-deactivated/>)"
                             "<cp:validity><cp:from>2001-01-01T00:00:00Z</cp:from>"
                             "<cp:until>2002-01-01T00:00:00Z</cp:until></cp:validity>"
                             "</cp:conditions><cp:actions>{}</cp:actions></cp:rule>",
                             xml::simservsNs, xml::policyNs, number, action));
}

} // namespace

Response Mishaps::handle(const Request& request) {
    // Every aimed fault counts this request, whichever of them ends it.
    const bool rival = hits("rival", request);
    const bool precondition = hits("precondition", request);
    auto before = failure("before", request);
    auto after = failure("after", request);

    if (const auto status = switches_.number("status", 500)) {
        return plainResponse(validStatus(*status), "the fault status is on");
    }
    if (rival) {
        actAsRival(request);
    }
    if (before) {
        return std::move(*before);
    }
    if (precondition || conflicts(request)) {
        server_.touch();
        return plainResponse(412, "the document has changed");
    }
    auto response = server_.handle(request);
    return after ? std::move(*after) : std::move(response);
}

/// With a number, the fault is for the request of that number alone; without, for every write.
bool Mishaps::hits(const std::string& fault, const Request& request) {
    if (switches_.value(fault) == "") {
        return !request.isRead();
    }
    return switches_.strike(fault) && !switches_.on(fault);
}

bool Mishaps::conflicts(const Request& request) {
    if (switches_.value("conflicts") == "") {
        switches_.enable(SwitchKind::Quirk, "conflicts=3");
    }
    return !request.isRead() && switches_.strike("conflicts");
}

std::optional<Response> Mishaps::failure(std::string_view moment, const Request& request) {
    std::optional<Response> response;
    if (hits(fmt::format("error-{}", moment), request)) {
        response = plainResponse(validStatus(switches_.number("error-status", 503).value_or(503)),
                                 fmt::format("the fault error-{}", moment));
        if (const auto seconds = switches_.number("retry-after", 1)) {
            response->headers.add("Retry-After", std::to_string(*seconds));
        }
    }
    for (const auto delivery : {Delivery::Stall, Delivery::Drop}) {
        const auto fault = fmt::format("{}-{}", delivery == Delivery::Stall ? "stall" : "drop", moment);
        if (hits(fault, request)) {
            response = Response{.status = 0, .note = "the fault " + fault, .delivery = delivery};
        }
    }
    return response;
}

void Mishaps::actAsRival(const Request& request) {
    std::string_view service = "communication-diversion";
    for (const std::string_view barring : {"incoming-communication-barring", "outgoing-communication-barring"}) {
        service = request.target.find(barring) != std::string::npos ? barring : service;
    }
    server_.edit([this, service](xml::Document& document) { addRivalRule(document, service, ++rivals_); });
}

} // namespace xcapsim
