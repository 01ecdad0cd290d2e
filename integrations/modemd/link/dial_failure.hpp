#pragma once

#include "slot.hpp"

namespace modemd::net {

/// A connection has not come up.
class DialFailure : public Failure {
public:
    enum class Cause {
        Refused,       ///< by the network, whatever the IP family
        RefusedFamily, ///< by the network, which may take another family
        NoRoom,        ///< for one more connection
        NotNow,        ///< nothing that we could ask in another way would help
        Unknown,
    };

    DialFailure(Cause why, const std::string& message)
        : Failure(why <= Cause::RefusedFamily ? Kind::Refused : Kind::Unavailable, message), cause(why) {}

    Cause cause;
};

} // namespace modemd::net
