#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// The syntax of authentication headers (RFC 9110 11).
namespace xcapclient::digest {

/// A scheme with its parameters.
struct Offer {
    struct Parameter {
        std::string name; ///< in lower case
        std::string value;
    };

    std::string scheme; ///< as written; empty for parameters that follow none, as in Authentication-Info
    std::vector<Parameter> parameters;

    /// The first of that name, which is given in lower case.
    [[nodiscard]] std::optional<std::string_view> find(std::string_view name) const;
};

/// Reads the values of all headers of one name. It forgives missing quotes and commas, and stops reading a header at
/// a quote that is never closed or at a control character.
std::vector<Offer> parseOffers(const std::vector<std::string_view>& headers);

} // namespace xcapclient::digest
