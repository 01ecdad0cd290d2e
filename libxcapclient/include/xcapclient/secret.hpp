#pragma once

#include <string_view>
#include <vector>
#include <xcapclient/export.hpp>

namespace xcapclient {

/// The bytes of a key, a PIN or a password. They are wiped when it goes, and it cannot be formatted or streamed.
class XCAPCLIENT_API Secret {
public:
    /// What stands for a secret in traces and dry runs.
    static constexpr std::string_view mask = "***";

    Secret() = default;
    explicit Secret(std::string_view bytes);
    Secret(const Secret&) = default;
    Secret(Secret&&) noexcept = default;
    Secret& operator=(Secret other) noexcept;
    ~Secret();

    [[nodiscard]] std::string_view reveal() const noexcept { return {bytes_.data(), bytes_.size()}; }
    [[nodiscard]] bool empty() const noexcept { return bytes_.empty(); }

private:
    std::vector<char> bytes_;
};

} // namespace xcapclient
