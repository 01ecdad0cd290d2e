#include "files.hpp"

#include "failure.hpp"
#include "os/descriptor.hpp"
#include "os/os.hpp"
#include "xml/encoding.hpp"

#include <cerrno>
#include <cstring>
#include <fcntl.h>
#include <filesystem>
#include <fmt/core.h>
#include <xcapclient/error.hpp>

namespace xcapctl {

namespace os = xcapclient::os;

std::string readXml(const std::string& path) {
    constexpr std::size_t largest = std::size_t{4} << 20U;
    const auto name = path == "-" ? "standard input" : path;
    const auto content = path == "-" ? os::readAll(STDIN_FILENO, largest) : os::readFile(path, largest);
    if (!content) {
        throwUsage(fmt::format("cannot read {}: {}", name, std::strerror(errno)));
    }
    if (content->size() > largest) {
        throwUsage(fmt::format("{} is larger than the limit of 4 MiB", name));
    }
    try {
        return xcapclient::xml::decodeEntity(*content, "");
    } catch (const xcapclient::Error& error) {
        throwUsage(fmt::format("{} is unusable, so nothing was written: {}", name, error.what()));
    }
}

void writePrivately(const std::string& path, std::string_view content) {
    namespace fs = std::filesystem;
    const auto check = [&path](bool written) {
        if (!written) {
            throw Failure("Failed", fmt::format("cannot write {}: {}", path, std::strerror(errno)));
        }
    };
    std::error_code missing;
    if (const auto status = fs::status(path, missing); fs::exists(status) && !fs::is_regular_file(status)) {
        // A pipe or a device must not be replaced.
        const xcapclient::Descriptor stream(open(path.c_str(), O_WRONLY | O_CLOEXEC));
        check(stream && os::writeAll(stream.get(), content));
        return;
    }
    const auto resolved = fs::canonical(path, missing); // a symbolic link stays one
    check(os::replaceFile(missing ? path : resolved.string(), content));
}

} // namespace xcapctl
