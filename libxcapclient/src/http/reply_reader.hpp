#pragma once

#include "http/message.hpp"

namespace xcapclient::http {

constexpr std::size_t maxBodySize = std::size_t{4} * 1024 * 1024;
constexpr std::size_t maxHeaderSize = std::size_t{64} * 1024;
constexpr std::string_view bodyTooLarge = "its body is larger than the limit of 4 MiB";
constexpr std::string_view headersTooLarge = "its headers are larger than the limit of 64 KiB";

/// Collects a reply within the limits. Throws BadResponse, with the cause alone.
class ReplyReader {
public:
    /// A status line, a header or a trailer.
    void addLine(std::string_view line);
    void addBody(std::string_view bytes);

    [[nodiscard]] bool hasBegun() const { return headerSize_ > 0; }
    /// Whether the empty line after the headers has come.
    [[nodiscard]] bool hasHead() const { return hasHead_; }

    /// Undoes any Content-Encoding. None is asked for, but some servers compress regardless.
    Response finish(int status) &&;

private:
    Response response_;
    std::size_t headerSize_ = 0;
    bool hasHead_ = false;
};

} // namespace xcapclient::http
