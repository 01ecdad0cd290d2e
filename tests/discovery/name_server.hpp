#pragma once

#include "harness/posix.hpp"

#include <functional>
#include <optional>
#include <thread>

namespace discovery {

/// DNS over UDP on port 53, with IPv4 addresses only.
class NameServer {
public:
    /// The address of a name, or nothing where it does not exist. Called on the server's thread.
    using Lookup = std::function<std::optional<std::string>(const std::string& name)>;

    NameServer(const std::string& address, Lookup lookup);
    ~NameServer();

private:
    void serve() const;

    Lookup lookup_;
    harness::Descriptor socket_;
    std::thread thread_;
};

} // namespace discovery
