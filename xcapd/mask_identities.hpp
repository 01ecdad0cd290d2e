#pragma once

#include <string>
#include <string_view>

namespace xcapd {

/// Hides what may identify a person: the user of a URI or of an IMPI, telephone numbers, IMSIs, and runs of hex, in
/// which a card returns all of these. Hosts, ports and status codes stay, since they are what a fault is found by.
std::string maskIdentities(std::string_view text);

} // namespace xcapd
