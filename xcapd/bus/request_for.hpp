#pragma once

#include "bus/encode_results.hpp"
#include "line/line.hpp"

namespace xcapd {

/// What the work of a method returns if the method returns nothing.
struct Nothing {};

inline void sendResult(const sdbus::Result<>& reply, Nothing /*result*/) {
    reply.returnResults();
}

template <typename Encoded, typename Result>
void sendResult(const sdbus::Result<Encoded>& reply, const Result& result) {
    reply.returnResults(encode(result));
}

/// A request that runs `work` on the worker, and sends what that returned from the bus thread.
template <typename Reply, typename Work>
Request requestFor(Reply& reply, const CallOptions& options, Work work) {
    const auto result = std::make_shared<std::invoke_result_t<Work, xcapclient::Client&, const xcapclient::Call&>>();
    return {
        .options = options,
        .work = [result, work = std::move(work)](xcapclient::Client& client,
                                                 const xcapclient::Call& call) { *result = work(client, call); },
        .reply =
            [result, reply = std::make_shared<Reply>(std::move(reply))](const std::optional<Failure>& failure) {
                if (failure) {
                    reply->returnError(encode(*failure));
                } else {
                    sendResult(*reply, *result);
                }
            },
    };
}

} // namespace xcapd
