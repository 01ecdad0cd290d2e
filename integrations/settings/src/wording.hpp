#pragma once

#include "line.hpp"

#include <span>

/// What services, statuses and errors are called for a phone's owner.
namespace settings {

enum class Editor { None, Forwarding, List };

struct Service {
    const char* name;
    const char* group; ///< in window.ui
    const char* title;
    const char* hint = nullptr;
    Editor editor = Editor::None;
};
std::span<const Service> services();
/// Also that of a variant, such as "cfu/video". Null for a rule.
const Service* serviceOf(const std::string& key);
/// Only a service itself has one.
Editor editorOf(const std::string& key);

/// The id of the group in window.ui for a rule or a video variant. Empty if it is gone, or in its service's row.
std::string otherGroupOf(const Statuses& statuses, const std::string& key);
/// What is on, for the row that leads to forwarding or to barring.
std::string overview(const Statuses& statuses, bool forwarding);

struct Problem {
    const char* sentence;
    const char* title = _("Something Went Wrong");
    const char* icon = "dialog-warning-symbolic";
};
Problem problemOf(const Failure& failure);

std::string format(const char* pattern, ...) G_GNUC_PRINTF(1, 2);
/// Text from the network as one line, without control characters, and of a length that fits a page.
std::string plain(const std::string& text, std::size_t limit = 200);
void addLine(std::string& text, const std::string& line);

std::string titleOf(const std::string& key);
std::string titleOf(const Line& line);
/// The number in a tel URI, or in a SIP URI that stands for one. Any other address as it is.
std::string shownIdentity(const std::string& uri);
std::string until(const Time& end);
std::string describe(const std::string& key, const Status& status);

} // namespace settings
