#pragma once

#include "failure.hpp"
#include "sdbus_compat.hpp"

#include <xcapclient/client.hpp>

/// The library's results as D-Bus carries them. Every string is made well-formed here, because sd-bus refuses a whole
/// message for one bad byte, and cuts a string at a zero byte.
namespace xcapd {

bus::Dictionary encode(const xcapclient::Status& status);

/// By service name.
std::map<std::string, bus::Dictionary> encode(const std::vector<xcapclient::Status>& statuses);

std::map<std::string, std::string> encode(const std::map<std::string, xcapclient::State>& states);

std::vector<bus::Dictionary> encode(const std::vector<xcapclient::Step>& steps);

std::vector<bus::Dictionary> encode(const std::vector<xcapclient::UserIdentity>& identities);

bus::Dictionary encode(const xcapclient::Explanation& explanation);

/// The outcome of a restore, which is about no one service.
struct Restoration {
    xcapclient::Status status;
};
bus::Dictionary encode(const Restoration& restoration);

/// It may become a backup, so a character that XML allows and sd-bus does not is kept, as a character reference.
struct XmlText {
    std::string text;
};
std::string encode(const XmlText& xml);

sdbus::Error encode(const Failure& failure);

} // namespace xcapd
