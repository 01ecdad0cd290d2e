#include "net/xcap_uri.hpp"

#include "net/http_message.hpp"

#include <fmt/format.h>

namespace xcapsim {
namespace {

/// RFC 3986 3.3 and 3.4. RFC 4825 6.3 points out that the brackets and quotes of a selector are not among these.
void requireUriCharacters(std::string_view target) {
    constexpr std::string_view punctuation = "-._~!$&'()*+,;=:@/?%";
    for (const char c : target) {
        if (!isAlphanumericOr(c, punctuation)) {
            const auto byte = static_cast<unsigned char>(c);
            throw HttpError(400, fmt::format("the URI has a character that must be written %{:02X}", byte));
        }
    }
}

} // namespace

XcapUri XcapUri::parse(std::string_view target, std::string_view root) {
    requireUriCharacters(target);
    const auto mark = target.find('?');
    auto path = target.substr(0, mark);
    const auto query = mark == std::string_view::npos ? "" : target.substr(mark + 1);
    if (!path.starts_with(std::string(root) + '/')) {
        throw HttpError(404, fmt::format("the XCAP root is {}/", root)).asProtocolError();
    }
    path.remove_prefix(root.size());

    XcapUri uri;
    while (!path.empty()) {
        path.remove_prefix(1);
        const auto raw = path.substr(0, path.find('/'));
        path.remove_prefix(raw.size());
        auto segment = percentDecode(raw);
        if (segment == "~~") {
            // RFC 4825 6.4: each application usage has its own default namespace.
            uri.node = NodeSelector::parse(percentDecode(path.substr(path.empty() ? 0 : 1)), percentDecode(query),
                                           uri.isCapabilities() ? "urn:ietf:params:xml:ns:xcap-caps" : xml::simservsNs);
            break;
        }
        uri.document.push_back(std::move(segment));
    }
    return uri;
}

std::optional<std::string> XcapUri::simservsUser() const {
    if (document.size() == 4 && document[0] == "simservs.ngn.etsi.org" && document[1] == "users" &&
        document[3] == "simservs.xml") {
        return document[2];
    }
    return std::nullopt;
}

bool XcapUri::isCapabilities() const {
    return document == std::vector<std::string>{"xcap-caps", "global", "index"};
}

} // namespace xcapsim
