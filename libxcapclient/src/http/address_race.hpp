#pragma once

#include "http/path.hpp"

#include <set>
#include <vector>

namespace xcapclient::http {

/// Finds one of a name's addresses that answers (RFC 8305 5). libcurl gives a silent address half of all the time,
/// and a shorter limit would cut off a slow link. So while a transfer's connection is pending, scouts try the other
/// addresses beside it. They are copies of its handle, and so share its resolver, interface and proxy.
class AddressRace {
public:
    /// Takes over the opening of the sockets of `easy`.
    AddressRace(CURL* easy, CURLM* multi, Path& path);
    AddressRace(const AddressRace&) = delete;
    AddressRace& operator=(const AddressRace&) = delete;

    /// Sends the next scout if it is due. True where a scout has connected first: the transfer must start again, and
    /// then passes over the silent addresses.
    bool advance(const Finished& finished);
    /// How long the next curl_multi_perform() can wait.
    Context::Duration patience();
    /// Closes all but the transfer's own connection.
    void end();

private:
    using Clock = std::chrono::steady_clock;
    enum class Runner { Transfer, Scout };

    struct Entrant {
        std::string address; ///< the bytes of a sockaddr
        Runner runner;
        Descriptor socket; ///< a duplicate, since libcurl closes its own unannounced
    };
    struct Scout {
        EasyHandle easy;
        Attachment attachment;
    };

    template <Runner Who>
    static curl_socket_t onOpen(void* self, curlsocktype purpose, curl_sockaddr* target) noexcept;
    [[nodiscard]] const Entrant* connected(Runner runner) const;
    void sendScout();

    CURL* easy_;
    CURLM* multi_;
    Path& path_;
    std::set<std::string> silent_;
    std::vector<Entrant> entrants_;
    std::vector<Scout> scouts_;
    std::optional<Clock::time_point> nextScout_;
    bool offered_ = false; ///< libcurl has come to an address since the last patience()
};

} // namespace xcapclient::http
