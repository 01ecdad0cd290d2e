#pragma once

#include "bus.hpp"
#include "failure.hpp"

#include <xcapclient/service.hpp>

/// The library's results as D-Bus carries them. Every string is made well-formed here, because sd-bus refuses a whole
/// message for one bad byte, and cuts a string at a zero byte.
namespace xcapd {

bus::Dictionary encode(const xcapclient::Status& status);

/// By service name.
std::map<std::string, bus::Dictionary> encode(const std::vector<xcapclient::Status>& statuses);

std::map<std::string, std::string> encode(const std::map<std::string, xcapclient::State>& states);

sdbus::Error encode(const Failure& failure);

} // namespace xcapd
