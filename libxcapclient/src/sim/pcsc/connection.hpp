#pragma once

#include "base/bytes.hpp"
#include "sim/pcsc/worker.hpp"

namespace xcapclient::sim::pcsc {

struct Reader {
    std::string name;
    bool hasCard = false;
};

/// The only user of pcsc-lite. It shares the card with other programs, and keeps them out by a transaction from
/// connect() to disconnect(). Failures are SimError.
class Connection {
public:
    Connection();

    std::vector<Reader> readers(const Context& context);
    void connect(const std::string& reader, const Context& context);
    Bytes transmit(ByteView apdu, const Context& context);
    /// Closes any logical channel that was opened, even if the caller gave up waiting for it, and lets the card go.
    void disconnect(const Context& context) noexcept;

    [[nodiscard]] const std::string& place() const { return place_; }

private:
    struct Handles;

    /// Runs a call of pcsc-lite on the worker, and returns its result.
    long call(std::string_view whenLate, std::function<long(Handles&)> job, const Context& context);
    void check(long result) const;

    std::shared_ptr<Handles> handles_; ///< ours to read only while the worker is idle
    Worker worker_;
    std::string place_;
    bool used_ = false;
};

} // namespace xcapclient::sim::pcsc
