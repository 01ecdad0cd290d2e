#include "http/resolver.hpp"

namespace xcapclient::http {

bool hasOwnResolver() {
    return false;
}

Addresses lookUp(const std::string& /*host*/, const Route& /*route*/, const Context& /*context*/) {
    throw Error(ErrorCode::Unreachable, "this build cannot ask name servers of its own (XCAPD_CARES is off)");
}

PendingLookUp startLookUp(const std::string& host, const Route& route) {
    return [host, &route] { return lookUp(host, route, Context(Context::Duration::zero())); };
}

} // namespace xcapclient::http
