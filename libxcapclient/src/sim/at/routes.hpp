#pragma once

#include "sim/at/restricted_access.hpp"
#include "sim/transport.hpp"

#include <memory>

namespace xcapclient::sim::at {

/// The modem did not pass an APDU on. On a route that worked a moment ago, it may have lost the channel.
class Refused : public Interrupted {
public:
    Refused(const Modem& modem, std::string_view name, const Reply& reply);

    bool outright; ///< with an error, rather than with a line that cannot be read
};

/// One of the ways in which a modem lets APDUs through to an application. Which of them work is found by trying,
/// since modems answer the test commands (=?) wrongly.
class Route {
public:
    explicit Route(Modem& used) : modem(used) {}
    virtual ~Route() = default;

    /// False, with nothing held, where this route does not lead there.
    virtual bool open(ByteView aid, const Context& context) = 0;
    virtual Bytes transmit(ByteView apdu, const Context& context) = 0;
    virtual void close(const Context& context) noexcept = 0;

    /// The AIDs in EF_DIR, if this route can read them without an application.
    virtual std::vector<Bytes> applications(const Context& /*context*/) { return {}; }

    ApduSession session(const Context& context) {
        return {std::bind_front(&Route::transmit, this), modem.place(), context};
    }

    bool foundNoFreeChannel = false; ///< the last open() was told so
    bool cardRuledItOut = false;     ///< the card itself told it that it has no logical channels or no such application

protected:
    Modem& modem;
};

/// +CCHO, +CGLA and +CCHC: the modem keeps a logical channel for us.
std::unique_ptr<Route> makeSessionRoute(Modem& modem);
/// +CSIM, on a logical channel that we open ourselves.
std::unique_ptr<Route> makeChannelRoute(Modem& modem);
/// The modem's own USIM session on the basic channel, whose application is never changed.
std::unique_ptr<Route> makeBasicRoute(Modem& modem);

} // namespace xcapclient::sim::at
