#pragma once

#include <string>

namespace xcapsim {

/// A simservs document in which every service is provisioned and switched off.
std::string defaultDocument();

} // namespace xcapsim
