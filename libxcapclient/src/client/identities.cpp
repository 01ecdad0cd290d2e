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

} // namespace

RegisteredIdentities::RegisteredIdentities(const std::string& stateDirectory, const std::string& owner,
                                           WarningSink warn)
    : file_(stateDirectory, owner + ".identities", "the identities", std::move(warn)) {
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
        if (simservs::sipHost(uri).empty() && !text::startsWithIgnoringCase(uri, "tel:")) {
            throw Error(ErrorCode::InvalidArgs,
                        fmt::format("the identity \"{}\" is not a sip: or tel: URI", text::excerpt(uri)));
        }
        result.push_back(simservs::Address::parse(uri, "identity").uri(simservs::NumberStyle::Tel, ""));
    }
    return result;
}

bool RegisteredIdentities::replace(std::vector<std::string> uris) {
    // An IMS stack reports every registration, and flash wears.
    if (uris == uris_ && stored_) {
        return true;
    }
    uris_ = std::move(uris);
    stored_ = uris_.empty()
                  ? file_.remove()
                  : file_.write(fmt::format("{}{}{}", identitiesOpening, text::join(uris_, "\n"), identitiesClosing));
    return stored_;
}

} // namespace xcapclient::client
