#include "discovery/endpoint.hpp"

#include <algorithm>
#include <array>

namespace xcapclient::discovery {
namespace {

/// In the order of xcap::Way.
constexpr std::array<std::string_view, 3> wayWords{"", "element", "services"};

} // namespace

Endpoint Endpoint::recall(const CardMemory& memory) {
    const auto* word = std::ranges::find(wayWords, memory.recall("read"));
    const auto way = word == wayWords.end() ? xcap::Way::Document : static_cast<xcap::Way>(word - wayWords.begin());
    // A file that tells of a success and has no line for the identity means the first one.
    const auto stored = memory.recall("identity");
    const bool meansFirst = stored.empty() && !(memory.recall("bearer") + memory.recall("xcap-root")).empty();
    const std::string identity(meansFirst ? firstIdentity : std::string_view(stored));
    return {memory.recall("bearer"),
            memory.recall("internet"),
            memory.recall("xcap-root"),
            memory.recall("bsf"),
            {identity == "unknown" ? "" : identity, memory.recall("plus") == "escaped", way}};
}

void Endpoint::store(CardMemory& memory) const {
    memory.remember(
        {{"bearer", bearer},
         {"internet", internetApn},
         {"xcap-root", xcapRoot},
         {"bsf", bsf},
         {"identity", lookup.identity.empty() && !(bearer + xcapRoot).empty() ? "unknown" : lookup.identity},
         {"plus", lookup.escapePlus ? "escaped" : ""},
         {"read", std::string(wayWords.at(static_cast<std::size_t>(lookup.way)))}});
}

} // namespace xcapclient::discovery
