#pragma once

#include "http/curl.hpp"
#include "http/path.hpp"
#include "http/resolver.hpp"
#include "os/descriptor.hpp"

namespace xcapclient::http {

/// Looks a server up and makes a TCP connection to it while the thread waits for something else. It never waits,
/// sends nothing on the connection, and reports no failure: the request then connects as usual, and reports its own.
class EarlyConnection {
public:
    /// `path` outlives this object, and learns the addresses.
    EarlyConnection(const Peer& peer, Url url, Path& path);

    /// Does what can be done now. False once nothing is left to do.
    bool advance();
    /// The socket, if it is connected by now and the server has not hung up.
    Descriptor take();

private:
    bool hasAddresses();
    void connect();

    Peer peer_;
    Url url_;
    Path& path_;
    PendingLookUp lookup_;
    StringList addresses_;
    MultiHandle multi_;
    EasyHandle easy_;
    Attachment attachment_; ///< libcurl closes such a connection when it is detached
    bool ended_ = false;
};

} // namespace xcapclient::http
