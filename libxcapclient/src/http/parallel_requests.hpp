#pragma once

#include "http/transport.hpp"

#include <variant>

namespace xcapclient::http {

/// Requests side by side, on the caller's thread. Those that are still running end with this object.
class ParallelRequests {
public:
    struct Result {
        Url url;
        std::variant<Response, RequestFailed> end;
    };

    ParallelRequests(const Peer& peer, const Route& route, const Context& context);
    ParallelRequests(const ParallelRequests&) = delete;
    ParallelRequests& operator=(const ParallelRequests&) = delete;
    ~ParallelRequests();

    /// It waits only for the route's own name servers, and only once for each name.
    void start(Request request);
    /// The next to end within `wait`. Once the context has expired, all end as Timeout.
    std::optional<Result> next(Context::Duration wait);
    /// Whether every result has been taken.
    [[nodiscard]] bool empty() const;

private:
    struct State;
    std::unique_ptr<State> state_;
};

} // namespace xcapclient::http
