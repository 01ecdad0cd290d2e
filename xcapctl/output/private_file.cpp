#include "output/private_file.hpp"

#include "failure.hpp"
#include "os/descriptor.hpp"
#include "os/os.hpp"

#include <cerrno>
#include <cstring>
#include <fcntl.h>
#include <filesystem>
#include <fmt/format.h>

namespace xcapctl {

namespace os = xcapclient::os;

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
