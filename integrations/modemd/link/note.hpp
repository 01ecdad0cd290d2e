#pragma once

#include "glib.hpp"

#include <string>
#include <vector>

namespace modemd::net {

/// A file in /run/xcap-modemd that says what must be undone. It is saved before the change that it describes, so that
/// the next instance can clean up after one that was killed.
class Note {
public:
    /// An empty one, not yet saved.
    explicit Note(const std::string& name);
    static std::vector<Note> startingWith(const std::string& prefix);

    /// Empty where it is not set.
    [[nodiscard]] std::string get(const std::string& key) const;
    [[nodiscard]] unsigned number(const std::string& key) const;
    [[nodiscard]] std::vector<std::string> list(const std::string& key) const;
    void set(const std::string& key, const std::string& value);
    /// A list's entries hold no space.
    void append(const std::string& key, const std::string& entry);

    /// Throws Failure.
    void save() const;
    void remove() const;

private:
    std::string path_;
    Owned<GKeyFile, g_key_file_unref> file_{g_key_file_new()};
};

} // namespace modemd::net
