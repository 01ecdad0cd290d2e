#include "net/front_door.hpp"

#include <fmt/format.h>

namespace xcapsim {
namespace {

constexpr std::string_view loginPath = "/login";

Response webPage(int status, std::string_view title, std::string_view text) {
    Response response{.status = status,
                      .body = fmt::format("<!DOCTYPE html>\n<html><head><title>{}</title></head>"
                                          "<body><p>{}<br></body></html>\n",
                                          title, text)};
    response.headers.add("Content-Type", "text/html");
    return response;
}

Response errorPage(int status, std::string note) {
    auto response = webPage(status, std::to_string(status), "This page cannot be shown.");
    response.note = std::move(note);
    return response;
}

Response ordinaryAnswer(const Request& request, int status) {
    const bool redirects = status / 100 == 3;
    if (status == 200 || (redirects && request.originForm() == loginPath)) {
        return webPage(200, "Welcome", "This web server is running.");
    }
    auto response = errorPage(status, "the quirk web-server is on");
    if (redirects) {
        response.headers.add("Location", std::string(loginPath));
    } else if (status == 401) {
        response.headers.add("WWW-Authenticate", R"(Basic realm="Staff only")");
    }
    return response;
}

bool hasUserAgent(const Request& request, const std::string& wanted) {
    const auto given = request.headers.find("User-Agent").value_or("");
    return given.find(wanted.empty() ? "Operator-UE/1.0" : wanted) != std::string::npos;
}

/// `wanted` is NAME: VALUE, or NAME for any value.
bool hasHeader(const Request& request, std::string_view wanted) {
    wanted = wanted.empty() ? "X-IMEI: 490154203237518" : wanted;
    const auto colon = wanted.find(':');
    const auto given = request.headers.find(trim(wanted.substr(0, colon)));
    return given && (colon == std::string_view::npos || *given == trim(wanted.substr(colon + 1)));
}

} // namespace

std::optional<Response> answerAtFrontDoor(const Request& request, const Switches& switches) {
    if (switches.on("portal")) {
        return webPage(200, "Sign in", "Accept the terms to go online.");
    }
    if (const auto status = switches.number("web-server", 200)) {
        return ordinaryAnswer(request, validStatus(*status));
    }
    if (const auto wanted = switches.value("user-agent"); wanted && !hasUserAgent(request, *wanted)) {
        return errorPage(403, "the User-Agent is not the operator's");
    }
    if (const auto wanted = switches.value("header"); wanted && !hasHeader(request, *wanted)) {
        return errorPage(403, "the operator's header is missing or wrong");
    }
    return std::nullopt;
}

std::optional<Response> answerOutsideRoot(const Request& request, const std::string& root) {
    if (request.originForm().starts_with(root + '/')) {
        return std::nullopt;
    }
    auto response = errorPage(404, fmt::format("the XCAP root is {}/", root));
    response.protocolError = true;
    return response;
}

} // namespace xcapsim
