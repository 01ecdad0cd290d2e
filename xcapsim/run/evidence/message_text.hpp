#pragma once

#include "run/evidence/masking.hpp"
#include "run/result.hpp"

namespace xcapsim::run::evidence {

/// A request or a response, masked.
struct MessageText {
    std::string label; ///< a few words for its arrow
    std::string firstLine;
    std::vector<Header> headers;
    std::string remark; ///< how the body as shown differs from what was sent
    std::string body;
};

MessageText requestText(const Message& message, const Mask& mask);
MessageText responseText(const Message& message, const Mask& mask);

} // namespace xcapsim::run::evidence
