#pragma once

#include "line.hpp"

namespace settings {

/// "Details": xcapd's message and, once it is opened, the steps of `xcapctl doctor` for the line, if there is one.
GtkWidget* newDetails(const Failure& failure, const std::shared_ptr<Line>& line);

void tell(GtkWindow* parent, const char* heading, const std::string& body, GtkWidget* details = nullptr);

void askToPauseData(const std::function<void(bool allowed)>& answered);

using Entered = std::function<void(const Strings&)>;
/// Gives the password or, if `changing`, the current one and a new one, which must be typed twice.
void askPassword(GtkWindow* parent, const char* heading, const char* body, bool changing, const Entered& entered);

} // namespace settings
