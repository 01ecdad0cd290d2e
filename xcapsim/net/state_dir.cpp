#include "net/state_dir.hpp"

#include "common/error.hpp"
#include "common/file.hpp"
#include "common/output.hpp"
#include "net/xml.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include <sys/file.h>

#include <cstdio>
#include <filesystem>
#include <system_error>

namespace xcapsim {
namespace {

constexpr int stateFormat = 1;

void requireDone(bool done, std::string_view action, const std::string& path) {
    if (const int error = errno; !done) {
        throw std::system_error(error, std::generic_category(), fmt::format("cannot {} '{}'", action, path));
    }
}

KeptState parseState(const std::string& text) {
    const auto json = Json::parse(text, nullptr, false);
    if (!json.is_object() || !json.contains("format")) {
        throw std::runtime_error("it is not a JSON object with a format");
    }
    if (json["format"] != stateFormat) {
        throw std::runtime_error(
            fmt::format("it has format {}, and this xcapsim reads {}", jsonLine(json["format"]), stateFormat));
    }
    KeptState state{.changed = json.contains("document")};
    if (json.contains("sqn")) {
        if (!json["sqn"].is_number_unsigned() || json["sqn"].get<std::uint64_t>() >= sqnLimit) {
            throw std::runtime_error("its sqn is not a number of 48 bits");
        }
        state.sqn = json["sqn"].get<std::uint64_t>();
    }
    if (state.changed && !json["document"].is_null()) {
        if (!json["document"].is_string()) {
            throw std::runtime_error("its document is not a string");
        }
        state.document = json["document"].get<std::string>();
        const xml::Document wellFormed(*state.document);
    }
    return state;
}

} // namespace

StateDir::StateDir(std::string path) : path_(std::move(path)) {
    std::error_code error;
    std::filesystem::create_directories(path_, error);
    if (error) {
        throw std::system_error(error, fmt::format("cannot make the directory '{}'", path_));
    }
    directory_ = Descriptor(::open(path_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
    requireDone(directory_ && ::access(path_.c_str(), W_OK) == 0, "write to", path_);
    if (::flock(directory_.get(), LOCK_EX | LOCK_NB) != 0) {
        requireDone(errno == EWOULDBLOCK, "lock", path_);
        throw std::runtime_error(fmt::format("another xcapsim keeps its state in '{}'", path_));
    }
}

KeptState StateDir::read(const std::string& imsi) const {
    const auto path = fileOf(imsi);
    if (!std::filesystem::exists(path)) {
        return {};
    }
    // Whatever was written must be read again, however large the document has grown.
    const auto text = readWholeFile(path, std::filesystem::file_size(path));
    try {
        return parseState(text);
    } catch (const std::runtime_error& error) {
        throw UsageError(
            fmt::format("cannot use '{}': {}. Remove it to start this subscriber afresh", path, error.what()));
    }
}

void StateDir::write(const std::string& imsi, const KeptState& state) const {
    Json json{{"format", stateFormat}};
    if (state.sqn) {
        json["sqn"] = *state.sqn;
    }
    if (state.changed) {
        json["document"] = state.document ? Json(*state.document) : Json();
    }
    const auto text = json.dump() + '\n';
    const auto path = fileOf(imsi);
    const auto draft = path + ".new";
    const Descriptor file(::open(draft.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC, 0600));
    requireDone(static_cast<bool>(file), "write", draft);
    for (std::string_view left = text; !left.empty();) {
        const auto count = ::write(file.get(), left.data(), left.size());
        requireDone(count > 0, "write", draft);
        left.remove_prefix(static_cast<std::size_t>(count));
    }
    requireDone(::fsync(file.get()) == 0 && std::rename(draft.c_str(), path.c_str()) == 0 &&
                    ::fsync(directory_.get()) == 0,
                "write", path);
}

} // namespace xcapsim
