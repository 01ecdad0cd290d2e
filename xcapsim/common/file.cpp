#include "common/file.hpp"

#include "common/descriptor.hpp"
#include "common/error.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <array>
#include <cerrno>
#include <system_error>

namespace xcapsim {

std::string readWholeFile(const std::string& path, std::size_t maxSize) {
    const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
    std::string text;
    std::array<char, 16384> buffer{};
    while (text.size() <= maxSize) {
        const auto count = file ? read(file.get(), buffer.data(), buffer.size()) : -1;
        if (count < 0) {
            throw UsageError(fmt::format("cannot read '{}': {}", path, std::generic_category().message(errno)));
        }
        if (count == 0) {
            return text;
        }
        text.append(buffer.data(), static_cast<std::size_t>(count));
    }
    throw UsageError(fmt::format("'{}' is larger than the limit of {} bytes", path, maxSize));
}

} // namespace xcapsim
