#include "sim/transport.hpp"

#include <algorithm>
#include <fmt/format.h>

namespace xcapclient::sim {

Error fault(std::string_view place, std::string_view text) {
    return {ErrorCode::SimError, fmt::format("{}: {}", place, text)};
}

ChannelsTaken::ChannelsTaken(std::string_view place, std::string_view sought, std::string_view detail)
    : NotOpened(place, fmt::format("{} cannot be opened, since all logical channels are taken{}; try again when "
                                   "another program has closed one",
                                   sought, detail)) {}

Context tidyingTime(const Context& context) {
    using namespace std::chrono_literals;
    const Context::Duration longest = context.stop().stop_requested() ? 700ms : 3s;
    return context.grace(std::clamp<Context::Duration>(context.remaining(), 150ms, longest));
}

} // namespace xcapclient::sim
