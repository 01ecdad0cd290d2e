#include "gba/bootstrap_info.hpp"

#include "base/date_time.hpp"
#include "http/message.hpp"
#include "text/text.hpp"
#include "xml/xml.hpp"

#include <fmt/format.h>

namespace xcapclient::gba {
namespace {

constexpr std::size_t maxBtidSize = 1024;

/// By local name alone: nothing else in this document could be mistaken for it.
std::string childText(const xml::Node& parent, std::string_view local) {
    for (const auto& child : parent.children) {
        if (child.isElement() && child.local() == local) {
            return child.text();
        }
    }
    throw Error(ErrorCode::BadResponse, fmt::format("it has no <{}>", local));
}

} // namespace

BootstrapInfo parseBootstrapInfo(std::string_view body) {
    const auto root = xml::parse(body).root;
    if (root.local() != "BootstrappingInfo") {
        throw Error(ErrorCode::BadResponse,
                    fmt::format("it holds <{}>, not <BootstrappingInfo>", text::excerpt(root.local())));
    }
    BootstrapInfo info{childText(root, "btid"), childText(root, "lifetime"), {}};
    if (info.btid.empty() || info.btid.size() > maxBtidSize || !http::isVisibleAscii(info.btid)) {
        throw Error(ErrorCode::BadResponse,
                    fmt::format("its B-TID is not 1 to {} visible ASCII characters", maxBtidSize));
    }
    const auto expiry = DateTime::parse(info.lifetime);
    if (!expiry) {
        throw Error(ErrorCode::BadResponse,
                    fmt::format("its lifetime \"{}\" is not a date and time", text::excerpt(info.lifetime)));
    }
    info.expiry = expiry->time;
    return info;
}

} // namespace xcapclient::gba
