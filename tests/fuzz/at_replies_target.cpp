#include "sim/at/reply.hpp"
#include "targets.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <utility>

namespace xcapclient::fuzz {
namespace {

bool parseAsEveryReply(const sim::at::Reply& reply) {
    using namespace sim::at;
    bool understood = parseCardState(reply) != Result::Error || parsePinAttempts(reply).has_value();
    for (const auto& apdu : {parseApdu(reply, "+CSIM"), parseApdu(reply, "+CGLA"), parseRestricted(reply)}) {
        require(!apdu || apdu->size() >= 2, "a response APDU has a status word");
        understood = understood || apdu;
    }
    // It goes into the next command as it is.
    const auto session = parseSessionId(reply);
    require(!session ||
                (!session->empty() && session->find_first_not_of("0123456789abcdefABCDEF") == std::string::npos),
            "a session id is a number");
    return understood || session;
}

} // namespace

bool atReplies(std::string_view input) {
    std::string stream(input);
    std::ranges::replace(stream, '\r', '\n');
    bool understood = false;
    sim::at::Reply reply;
    for (const auto piece : text::split(stream, '\n')) {
        std::string line(text::trim(piece));
        const auto traced = sim::at::masked(line);
        if (line.starts_with("+CSIM:") || line.starts_with("+CGLA:")) {
            require(traced == sim::at::masked(line.substr(0, 6)), "a trace shows nothing of an APDU");
        }
        if (const auto result = sim::at::parseResult(line)) {
            reply.result = *result;
            reply.resultLine = line;
            understood = parseAsEveryReply(std::exchange(reply, {})) || understood;
        } else if (!line.empty()) {
            reply.lines.push_back(toSecret(std::move(line)));
        }
    }
    return understood;
}

} // namespace xcapclient::fuzz
