#include "targets.hpp"
#include "text/text.hpp"
#include "xcapd/config/daemon_configuration.hpp"

namespace xcapclient::fuzz {

bool configuration(std::string_view input) {
    try {
        xcapd::ConfigurationSources sources{.file = "xcapd.conf", .sections = xcapd::ini::parse(input, "xcapd.conf")};
        // These would open whatever path the fuzzer comes up with.
        for (auto& section : sources.sections) {
            std::erase_if(section.entries,
                          [](const auto& entry) { return entry.key == "profile" || entry.key.ends_with("-file"); });
        }
        std::erase_if(sources.sections, [](const auto& each) { return each.kind.empty() && each.entries.empty(); });
        const auto configured = xcapd::configure(sources);
        require(!configured.lines.empty() || configured.findsModems, "a configuration has a line, or finds one");
        return true;
    } catch (const xcapd::ConfigurationError& error) {
        const std::string_view message = error.what();
        require(message.starts_with("xcapd.conf:"), "an error names the file");
        require(text::printable(message) == message, "an error is safe for a terminal");
        return false;
    }
}

} // namespace xcapclient::fuzz
