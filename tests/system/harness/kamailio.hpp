#pragma once

#include "harness/document.hpp"
#include "harness/environment.hpp"
#include "harness/process.hpp"

namespace harness {

/// Kamailio's XCAP server, with Digest and no document yet.
class Kamailio {
public:
    /// `options` are those of scripts/lib/kamailio-xcap.cfg, such as "PREFIX_SHIM".
    explicit Kamailio(const Words& options = {});

    /// All that a line needs to use it.
    [[nodiscard]] Keys keys() const;

    /// Both go through curl.
    [[nodiscard]] Document document() const;
    void load(const std::string& xml) const;

private:
    std::string request(const Words& arguments, std::string_view body) const;

    Folder folder_;
    int port_ = freePort();
    Process process_;
};

} // namespace harness
