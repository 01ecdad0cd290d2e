#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>
#include <xcapclient/settings.hpp>

namespace xcapclient {

/// A file in the state directory. A change that cannot be made throws Failed, with the cause.
class StateFile {
public:
    /// With an empty `directory` nothing is kept, and nothing is reported. `subject` says in messages what the file
    /// holds: its name may identify a card.
    StateFile(std::string directory, std::string_view name, std::string subject, WarningSink warn = {});

    /// No value where there is no such file. One that cannot be read, or is over `limit`, is empty.
    [[nodiscard]] std::optional<std::string> read(std::size_t limit) const;
    /// The lines between the first, which is `format`, and the last, which is "end". None where the file is missing.
    /// One of another shape, or over `limit`, has none either, and is warned of.
    [[nodiscard]] std::vector<std::string> readLines(std::string_view format, std::size_t limit) const;
    void warnOfDamage() const;

    /// The file is whole, private and on the disk, or as it was. The directory is made if need be.
    void write(std::string_view content) const;
    /// There need be no such file.
    void remove() const;
    /// For what no caller has asked to keep: a failure is only a warning. Empty `content` removes the file. False
    /// where the change will not outlive the process.
    [[nodiscard]] bool writeOrWarn(std::string_view content) const;

private:
    void check(std::string_view failure, std::error_code cause) const;

    std::string directory_;
    std::string path_;
    std::string subject_;
    WarningSink warn_;
};

} // namespace xcapclient
