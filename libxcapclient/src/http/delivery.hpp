#pragma once

#include "http/transfer.hpp"

namespace xcapclient::http {

/// For a read on a kept connection, which a NAT may have forgotten without a word.
struct Repeat {
    Context::Duration after;                 ///< of silence
    std::function<Transfer&()> makeTransfer; ///< the same request on another handle
    bool mayBeReplay = false;                ///< a 401 to it may only mean that the first has arrived
};

/// Runs `first` to its end, and returns it. With `repeat`, a second transfer may run beside it, on a new connection,
/// and the one that is answered first is returned: a slow server and a dead connection cannot be told apart.
/// `task` may be empty.
Transfer& deliver(Transfer& first, const std::optional<Repeat>& repeat, CURLM* multi, SideTask task,
                  const Context& context);

} // namespace xcapclient::http
