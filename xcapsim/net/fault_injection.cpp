#include "net/fault_injection.hpp"

#include "net/rule_shapes.hpp"

#include <fmt/format.h>

namespace xcapsim {
namespace {

xmlNode* appendParsed(xmlNode* parent, const std::string& text) {
    return xmlAddChild(parent, xml::parseElement(text, parent).release());
}

/// The rule is deactivated, so it affects no call. Its validity period keeps a client from taking it for its own.
xmlNode* addRivalRule(xml::Document& document, std::string_view serviceName, std::uint64_t number) {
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
    return appendParsed(
        ruleset, fmt::format(R"(<cp:rule xmlns="{}" xmlns:cp="{}" id="rival-{}"><cp:conditions><rule-deactivated/>)"
                             "<cp:validity><cp:from>2001-01-01T00:00:00Z</cp:from>"
                             "<cp:until>2002-01-01T00:00:00Z</cp:until></cp:validity>"
                             "</cp:conditions><cp:actions>{}</cp:actions></cp:rule>",
                             xml::simservsNs, xml::policyNs, number, action));
}

} // namespace

Response FaultInjector::handle(const Request& request) {
    // Each fault counts this request, even if another fault ends it.
    const bool rival = firesOn("rival", request);
    const bool precondition = firesOn("precondition", request);
    auto before = failure("before", request);
    auto after = failure("after", request);

    if (const auto status = switches_.number("status", 500)) {
        auto response = plainResponse(validStatus(*status), "the fault status is on");
        response.protocolError = false;
        return response;
    }
    if (rival) {
        actAsRival(request);
    }
    if (before) {
        lateWrites_.add(request);
        return std::move(*before);
    }
    if (precondition || consumeConflict(request)) {
        server_.touch();
        return plainResponse(412, "the document has changed");
    }
    auto response = server_.handle(request);
    return after ? std::move(*after) : std::move(response);
}

/// With a number, the fault is for the request of that number alone; without, for every write.
bool FaultInjector::firesOn(const std::string& fault, const Request& request) {
    if (switches_.value(fault) == "") {
        return !request.isRead();
    }
    return switches_.consume(fault) && !switches_.on(fault);
}

bool FaultInjector::consumeConflict(const Request& request) {
    if (switches_.value("conflicts") == "") {
        switches_.enable(SwitchKind::Quirk, "conflicts=3");
    }
    return !request.isRead() && switches_.consume("conflicts");
}

std::optional<Response> FaultInjector::failure(std::string_view moment, const Request& request) {
    std::optional<Response> response;
    if (firesOn(fmt::format("error-{}", moment), request)) {
        response = plainResponse(validStatus(switches_.number("error-status", 503).value_or(503)),
                                 fmt::format("the fault error-{}", moment));
        response->protocolError = false;
        if (const auto seconds = switches_.number("retry-after", 1)) {
            response->headers.add("Retry-After", std::to_string(*seconds));
        }
    }
    for (const auto delivery : {Delivery::Stall, Delivery::Drop}) {
        const auto fault = fmt::format("{}-{}", delivery == Delivery::Stall ? "stall" : "drop", moment);
        if (firesOn(fault, request)) {
            response = Response{.status = 0, .note = "the fault " + fault, .delivery = delivery};
        }
    }
    return response;
}

void FaultInjector::actAsRival(const Request& request) {
    std::string_view service = "communication-diversion";
    for (const std::string_view barring : {"incoming-communication-barring", "outgoing-communication-barring"}) {
        service = request.target.find(barring) != std::string::npos ? barring : service;
    }
    server_.edit([this, service](xml::Document& document) {
        auto* rule = addRivalRule(document, service, ++rivals_);
        if (switches_.on("audio-and-video")) {
            nameAudioAndVideo(rule);
        } else if (switches_.on("needs-media")) {
            nameAudio(rule);
        }
    });
}

} // namespace xcapsim
