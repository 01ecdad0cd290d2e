#pragma once

#include "card/files.hpp"
#include "common/subscriber.hpp"
#include "common/switches.hpp"

namespace xcapsim::card {

/// What is fixed when a card is made.
struct Profile {
    Subscriber subscriber;
    bool isim = true;
};

/// ITU-T E.118: 89, a number that differs between subscribers, and a Luhn check digit.
std::string iccidOf(const Subscriber& subscriber);
/// As EF_ICCID holds it.
Bytes iccidContent(const std::string& iccid);

/// The files of TS 102 221 clause 13, TS 31.102 4.2 and TS 31.103 4.2 that a Ut client has a use for.
FileSystem personalise(const Profile& profile, const Switches& switches);

} // namespace xcapsim::card
