#include "client/identities.hpp"

#include "simservs/number.hpp"
#include "text/text.hpp"

#include <fmt/core.h>
#include <xcapclient/error.hpp>

namespace xcapclient::client {
namespace {

constexpr std::string_view identitiesOpening = "xcapd identities 1\n";
constexpr std::string_view identitiesClosing = "\nend\n";
constexpr std::size_t mostRegistered = 100;

/// A national number is refused, since the same digits are somebody's in many countries.
std::string telUriOf(std::string_view typed) {
    constexpr std::size_t longest = std::string_view("tel:+").size() + 15; // E.164 6.1
    auto compact = simservs::withoutBlanks(typed);
    if (compact.starts_with("00")) {
        compact.replace(0, 2, "+");
    }
    const auto address = simservs::Address::parse(compact, "identity");
    auto uri = address.uri(simservs::NumberStyle::Tel, "invalid");
    if (!address.isNumber() || !uri.starts_with("tel:+") || uri.starts_with("tel:+0") || uri.size() > longest) {
        throw Error(ErrorCode::InvalidArgs,
                    fmt::format("the identity \"{}\" is neither a sip: or tel: URI nor an international number; write "
                                "+, the country code and the rest, in at most 15 digits",
                                text::excerpt(typed)));
    }
    return uri;
}

} // namespace

RegisteredIdentities::RegisteredIdentities(const std::string& stateDirectory, const std::string& owner)
    : file_(stateDirectory, owner + ".identities", "the identities") {
    const auto file = file_.read((mostRegistered + 1) * 1025).value_or("");
    std::string_view content = file;
    if (!content.starts_with(identitiesOpening)) {
        return;
    }
    content.remove_prefix(identitiesOpening.size());
    if (!content.ends_with(identitiesClosing)) {
        return;
    }
    content.remove_suffix(identitiesClosing.size());
    const auto lines = text::split(content, '\n');
    try {
        uris_ = checked({lines.begin(), lines.end()});
    } catch (const Error&) {
        uris_.clear(); // the card's own identities serve until the next registration
    }
}

std::vector<std::string> RegisteredIdentities::checked(const std::vector<std::string>& uris) {
    if (uris.size() > mostRegistered) {
        throw Error(ErrorCode::InvalidArgs, fmt::format("there are {} identities; the limit is 100", uris.size()));
    }
    std::vector<std::string> result;
    for (const auto& given : uris) {
        auto uri = text::trim(given);
        if (uri.starts_with('<') && uri.ends_with('>')) {
            uri = uri.substr(1, uri.size() - 2);
        }
        const bool isUri = !simservs::sipHost(uri).empty() || text::startsWithIgnoringCase(uri, "tel:");
        text::addOnce(result, isUri ? simservs::Address::parse(uri, "identity").uri(simservs::NumberStyle::Tel, "")
                                    : telUriOf(uri));
    }
    return result;
}

void RegisteredIdentities::replace(std::vector<std::string> uris) {
    if (uris.empty()) {
        file_.remove();
    } else if (uris != uris_) { // an IMS stack reports every registration, and flash wears
        file_.write(fmt::format("{}{}{}", identitiesOpening, text::join(uris, "\n"), identitiesClosing));
    }
    uris_ = std::move(uris);
}

} // namespace xcapclient::client
