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

/// Forwarding that ends is a rule beside the service's own. These are its id, and the key of its status.
inline std::string timedRule(const std::string& service) {
    return service + "-until";
}
inline std::string timedKey(const std::string& service) {
    return "rule/" + timedRule(service);
}
/// The status that a row shows: that of its timed rule, while only that is on.
Status shownStatus(const Statuses& statuses, const std::string& key);
/// The id of the group in window.ui for a rule or a video variant. Null if it is gone, or in its service's row.
const char* otherGroupOf(const Statuses& statuses, const std::string& key);
/// What is on, for the row that leads to forwarding or to barring.
std::string overview(const Statuses& statuses, bool forwarding);

struct Problem {
    const char* sentence;
    const char* title = _("Something Went Wrong");
    const char* icon = "dialog-warning-symbolic";
};
Problem problemOf(Cause cause);

std::string format(const char* pattern, ...) G_GNUC_PRINTF(1, 2);
/// Text from the network as one line, without control characters, and of a length that fits a page.
std::string plain(const std::string& text, std::size_t limit = 200);
void addLine(std::string& text, const std::string& line);

std::string titleOf(const std::string& key);
std::string titleOf(const Line& line);
std::string until(const Time& end);
std::string describe(const std::string& key, const Status& status);

} // namespace settings
