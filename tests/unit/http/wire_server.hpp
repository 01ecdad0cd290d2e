#pragma once

#include "http/message.hpp"
#include "os/descriptor.hpp"

#include <functional>
#include <memory>
#include <mutex>
#include <thread>

struct ssl_ctx_st;

namespace xcapclient::http {

/// A server on loopback that answers each request with the next of the given bytes, whatever they are.
class WireServer {
public:
    struct Step {
        std::string reply;
        bool close = false;                ///< hang up afterwards
        std::function<void()> onRequest{}; ///< runs on the server's thread
    };

    /// With `tlsSuite`, in OpenSSL's spelling, it speaks TLS as 127.0.0.1 with that suite alone.
    explicit WireServer(std::vector<Step> steps, const std::string& tlsSuite = "");
    WireServer(const WireServer&) = delete;
    WireServer& operator=(const WireServer&) = delete;
    ~WireServer();

    [[nodiscard]] Url url(std::string_view target = "/") const;
    [[nodiscard]] const std::string& certificateFile() const { return certificateFile_; }
    [[nodiscard]] std::vector<std::string> requests() const;
    [[nodiscard]] int connections() const;

private:
    void setUpTls(const std::string& suite);
    void acceptAll();
    void serve(int socket);

    std::vector<Step> steps_;
    Descriptor listener_;
    unsigned port_ = 0;
    std::shared_ptr<ssl_ctx_st> tls_;
    std::string certificateFile_;
    mutable std::mutex mutex_;
    std::vector<std::string> requests_;
    int connections_ = 0;
    int current_ = -1;
    std::thread thread_;
};

} // namespace xcapclient::http
