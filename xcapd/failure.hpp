#pragma once

#include <string>
#include <xcapclient/error.hpp>

namespace xcapd {

/// How a call failed, in a form that may cross threads.
struct Failure {
    std::string name; ///< the last part of the D-Bus error's name
    std::string message;
    xcapclient::Reason reason = xcapclient::Reason::None;

    static Failure of(xcapclient::ErrorCode code, std::string message) {
        return {std::string(xcapclient::name(code)), std::move(message)};
    }

    static Failure of(const std::exception& exception) {
        const auto* error = dynamic_cast<const xcapclient::Error*>(&exception);
        return error != nullptr ? Failure{std::string(xcapclient::name(error->code())), error->what(), error->reason()}
                                : of(xcapclient::ErrorCode::Failed, exception.what());
    }

    static Failure stopping() {
        return of(xcapclient::ErrorCode::Failed,
                  "xcapd is stopping, and did not start the call; try again once it is back");
    }

    static Failure lineRemoved() {
        return of(xcapclient::ErrorCode::Failed,
                  "the line was removed, and did not start the call; see xcapctl lines for those that there are now");
    }

    static Failure cardChanged() {
        return of(xcapclient::ErrorCode::SimError, "the card was changed while the call waited, so it was not started; "
                                                   "repeat it if it is meant for the new card");
    }

    static Failure bearerLost() {
        return of(xcapclient::ErrorCode::Unreachable,
                  "the connection to the network was lost, as when mobile data is switched on or off, and the call has "
                  "changed nothing; try again");
    }

    static Failure modemGone() {
        return of(xcapclient::ErrorCode::SimError, "the modem has gone, or the way to its card has changed, and the "
                                                   "call has changed nothing; see xcapctl lines, and try again");
    }

    static Failure reconfigured() {
        return of(xcapclient::ErrorCode::Failed,
                  "the line's configuration has changed, and the call was not started; try again");
    }

    static Failure busy(std::string message) { return {"Busy", std::move(message)}; }
    static Failure accessDenied(std::string message) { return {"AccessDenied", std::move(message)}; }
};

} // namespace xcapd
