#include "link/note.hpp"

#include "slot.hpp"
#include "text/text.hpp"

#include <filesystem>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

namespace modemd::net {
namespace {

constexpr const char* noteFolder = "/run/xcap-modemd";
/// The format's version is in the name of the only group.
constexpr const char* noteGroup = "xcap-modemd 1";

} // namespace

Note::Note(const std::string& name) : path_(fmt::format("{}/{}", noteFolder, name)) {}

std::vector<Note> Note::startingWith(const std::string& prefix) {
    std::vector<Note> notes;
    std::error_code missing;
    for (const auto& entry : std::filesystem::directory_iterator(noteFolder, missing)) {
        if (const std::string name = entry.path().filename(); name.starts_with(prefix)) {
            const auto& note = notes.emplace_back(name);
            g_key_file_load_from_file(note.file_.get(), note.path_.c_str(), G_KEY_FILE_NONE, nullptr);
        }
    }
    return notes;
}

std::string Note::get(const std::string& key) const {
    const Owned<char, g_free> value(g_key_file_get_string(file_.get(), noteGroup, key.c_str(), nullptr));
    return value ? value.get() : "";
}

unsigned Note::number(const std::string& key) const {
    return xcapclient::text::parseUnsigned(get(key)).value_or(0);
}

std::vector<std::string> Note::list(const std::string& key) const {
    const auto value = get(key);
    const auto parts = value.empty() ? std::vector<std::string_view>() : xcapclient::text::split(value, ' ');
    return {parts.begin(), parts.end()};
}

void Note::set(const std::string& key, const std::string& value) {
    g_key_file_set_string(file_.get(), noteGroup, key.c_str(), value.c_str());
}

void Note::append(const std::string& key, const std::string& entry) {
    auto entries = list(key);
    xcapclient::text::addOnce(entries, entry);
    set(key, xcapclient::text::join(entries, " "));
}

void Note::save() const {
    mkdir(noteFolder, 0700);
    GError* error = nullptr;
    if (g_key_file_save_to_file(file_.get(), path_.c_str(), &error) == FALSE) {
        throw unavailable(Owned<GError, g_error_free>(error)->message);
    }
}

void Note::remove() const {
    unlink(path_.c_str());
}

} // namespace modemd::net
