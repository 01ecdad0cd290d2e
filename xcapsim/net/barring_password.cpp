#include "net/barring_password.hpp"

#include "net/xcap_error.hpp"

#include <fmt/format.h>

namespace xcapsim {
namespace {

constexpr std::uint64_t maxPasswordFailures = 3;

HttpError passwordError(std::string_view name) {
    auto response =
        conflict(Conflict::Extension, "", fmt::format(R"(<{} xmlns="{}"/>)", name, xml::simservsNs)).response();
    response.note = name;
    return HttpError(std::move(response));
}

void requirePasswordIn(const Xui& user) {
    if (!user.password) {
        throw passwordError(user.isSip() ? "password-required" : "incorrect-xui-format");
    }
}

std::vector<xmlNode*> barringServices(const xml::Document& document) {
    auto services = xml::children(document.root());
    std::erase_if(services,
                  [](const xmlNode* node) { return !xml::view(node->name).ends_with("-communication-barring"); });
    return services;
}

std::string meaningOfBarring(const xml::Document& document) {
    std::string text;
    for (const auto* service : barringServices(document)) {
        text += xml::canonicalForm(service);
    }
    return text;
}

} // namespace

void BarringPassword::verify(const Xui& user) {
    if (!user.password) {
        return;
    }
    if (switches_.on("password-500")) {
        throw HttpError(500, "this server expects no password");
    }
    if (!enabled()) {
        return;
    }
    ++attempts_;
    if (failuresInARow_ >= maxPasswordFailures || *user.password != expected()) {
        ++failures_;
        ++failuresInARow_;
        throw passwordError("incorrect-password");
    }
    failuresInARow_ = 0;
}

void BarringPassword::requireFor(const Xui& user, const xml::Document& before, const xml::Document& after) const {
    if (enabled() && meaningOfBarring(before) != meaningOfBarring(after)) {
        requirePasswordIn(user);
    }
}

void BarringPassword::change(const Xui& user, std::string_view body) {
    requirePasswordIn(user);
    try {
        const xml::Document request(body);
        if (!xml::is(request.root(), xml::simservsNs, "password-change")) {
            throw conflict(Conflict::SchemaValidationError, "the body is not a password-change of simservs");
        }
        // Without a new password, the request only checks the old one.
        if (const auto* next = xml::child(request.root(), xml::simservsNs, "new-password")) {
            changed_ = xml::ownText(next);
        }
    } catch (const xml::ParseError&) {
        throw conflict(Conflict::NotWellFormed, "the body is not well-formed");
    }
}

void BarringPassword::markRequired(xml::Document& document) {
    for (auto* service : barringServices(document)) {
        xml::setAttribute(service, "password-required", "true");
    }
}

std::string BarringPassword::expected() const {
    const auto given = switches_.value("barring-password").value_or("");
    return changed_.value_or(given.empty() ? "1234" : given);
}

} // namespace xcapsim
