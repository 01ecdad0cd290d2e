#pragma once

#include "harness/document.hpp"
#include "harness/simulator.hpp"

namespace harness {

/// An operator's XCAP server and BSF: `xcapsim serve`, on free ports unless `options` name others.
class Network : public Simulator {
public:
    explicit Network(const Words& options = {});
    explicit Network(const Attached& attached) : Simulator(attached) {}

    [[nodiscard]] std::string xcapRoot() const { return ready()["xcap-root"].text(); }
    [[nodiscard]] std::string bsf() const { return ready()["bsf"].text(); }
    [[nodiscard]] std::string xui() const { return ready()["xui"].text(); }
    [[nodiscard]] std::string impi() const { return ready()["impi"].text(); }
    [[nodiscard]] std::string documentUrl() const;

    /// What sends a line with a card here: `xcap-root` and `bsf`.
    [[nodiscard]] Keys keys() const;

    /// What a line with no card needs under `--auth digest`.
    [[nodiscard]] Keys digestKeys(const std::string& password) const;

    /// The stored document. Neither of these is an HTTP request.
    Document document();
    void load(const std::string& xml);

    /// The requests since forgetEvents(), each like "xcap PUT 200" or "bsf GET 401".
    [[nodiscard]] Words requests() const;

    /// Those of them that try to change something, as events with "method", "target", "status" and "body".
    [[nodiscard]] std::vector<Json> writes() const;
};

} // namespace harness
