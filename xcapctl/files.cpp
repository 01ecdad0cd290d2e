#include "files.hpp"

#include "base/descriptor.hpp"
#include "failure.hpp"
#include "xml/encoding.hpp"

#include <array>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <fcntl.h>
#include <filesystem>
#include <fmt/core.h>
#include <xcapclient/error.hpp>

namespace xcapctl {
namespace {

std::string readAll(int descriptor, std::string_view name) {
    constexpr std::size_t largest = std::size_t{4} << 20U;
    std::string content;
    std::array<char, 16384> block{};
    while (content.size() <= largest) {
        const auto size = descriptor < 0 ? -1 : read(descriptor, block.data(), block.size());
        if (size == 0) {
            return content;
        }
        if (size < 0) {
            throwUsage(fmt::format("cannot read {}: {}", name, std::strerror(errno)));
        }
        content.append(block.data(), static_cast<std::size_t>(size));
    }
    throwUsage(fmt::format("{} is larger than the limit of 4 MiB", name));
}

bool writeAll(int descriptor, std::string_view content) {
    while (!content.empty()) {
        const auto size = write(descriptor, content.data(), content.size());
        if (size < 0) {
            return false;
        }
        content.remove_prefix(static_cast<std::size_t>(size));
    }
    return true;
}

[[noreturn]] void throwUnwritten(std::string_view path, int cause) {
    throw Failure("Failed", fmt::format("cannot write {}: {}", path, std::strerror(cause)));
}

} // namespace

std::string readXml(const std::string& path) {
    const bool standard = path == "-";
    const auto name = standard ? "standard input" : path;
    const xcapclient::Descriptor file(standard ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC));
    try {
        return xcapclient::xml::decodeEntity(readAll(file.get(), name), "");
    } catch (const xcapclient::Error& error) {
        throwUsage(fmt::format("{} is unusable, so nothing was written: {}", name, error.what()));
    }
}

void writePrivately(const std::string& path, std::string_view content) {
    namespace fs = std::filesystem;
    std::error_code missing;
    if (const auto status = fs::status(path, missing); fs::exists(status) && !fs::is_regular_file(status)) {
        // A pipe or a device must not be replaced.
        const xcapclient::Descriptor stream(open(path.c_str(), O_WRONLY | O_CLOEXEC));
        if (!stream || !writeAll(stream.get(), content)) {
            throwUnwritten(path, errno);
        }
        return;
    }
    const auto resolved = fs::canonical(path, missing); // a symbolic link stays one
    const auto target = missing ? path : resolved.string();
    auto temporary = target + ".XXXXXX";
    const xcapclient::Descriptor file(mkstemp(temporary.data()));
    if (!file) {
        throwUnwritten(path, errno);
    }
    if (!writeAll(file.get(), content) || fsync(file.get()) != 0 || rename(temporary.c_str(), target.c_str()) != 0) {
        const int cause = errno;
        unlink(temporary.c_str());
        throwUnwritten(path, cause);
    }
}

} // namespace xcapctl
