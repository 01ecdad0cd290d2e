#include "targets.hpp"

#include <array>
#include <cstdint>
#include <cstdio>
#include <cstdlib>

namespace xcapclient::fuzz {
namespace {

constexpr std::array allTargets{
    Target{"at-commands", atCommands}, Target{"at-replies", atReplies},      Target{"auth-headers", authHeaders},
    Target{"card-files", cardFiles},   Target{"conditions", ruleConditions}, Target{"configuration", configuration},
    Target{"mmi", mmiCodes},           Target{"numbers", numbers},           Target{"reports", reports},
    Target{"selectors", selectors},    Target{"stored-files", storedFiles},  Target{"times", times},
    Target{"xml", xmlDocuments},
};

const Target& targetFromEnvironment() {
    const char* name = std::getenv("XCAPD_FUZZ_TARGET");
    for (const auto& target : allTargets) {
        if (name != nullptr && target.name == name) {
            return target;
        }
    }
    std::fputs("XCAPD_FUZZ_TARGET must name a folder of tests/fuzz/corpus\n", stderr);
    std::_Exit(2);
}

} // namespace

std::span<const Target> targets() {
    return allTargets;
}

} // namespace xcapclient::fuzz

// NOLINTNEXTLINE(bugprone-exception-escape): that is how a broken promise becomes a finding
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    static const auto& target = xcapclient::fuzz::targetFromEnvironment();
    target.run({reinterpret_cast<const char*>(data), size});
    return 0;
}
