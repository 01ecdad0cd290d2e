#include "log.hpp"

#include "mask_identities.hpp"
#include "os/os.hpp"
#include "text/text.hpp"

#include <cstdio>
#include <fmt/format.h>
#include <poll.h>
#include <sys/stat.h>
#include <syslog.h>
#include <unistd.h>

namespace xcapd {
namespace {

/// systemd.exec(5): the variable is inherited, so it counts only if it describes our own standard error.
bool logsToJournal() {
    struct stat stream {};
    return ::fstat(STDERR_FILENO, &stream) == 0 &&
           xcapclient::os::environment("JOURNAL_STREAM") == fmt::format("{}:{}", stream.st_dev, stream.st_ino);
}

bool logIsStuck() {
    pollfd stream{STDERR_FILENO, POLLOUT, 0};
    return ::poll(&stream, 1, 0) == 0;
}

} // namespace

Log::Log(bool verbose)
    : verbose_(verbose), journal_(logsToJournal()), syslog_(xcapclient::os::isStandardErrorDiscarded()) {
    ::openlog("xcapd", 0, LOG_DAEMON);
}

void Log::write(Priority priority, std::string_view message) const {
    // A pipe that nobody reads must not stop the service. Whoever asks for the verbose log wants all of it.
    if (!verbose_ && (priority == Priority::Debug || logIsStuck())) {
        return;
    }
    if (syslog_) {
        ::syslog(static_cast<int>(priority), "%s", xcapclient::text::printable(message).c_str());
        return;
    }
    const auto prefix = journal_ ? fmt::format("<{}>", static_cast<int>(priority)) : "xcapd: ";
    const auto line = fmt::format("{}{}\n", prefix, xcapclient::text::printable(message));
    static_cast<void>(std::fputs(line.c_str(), stderr));
}

void Log::write(Priority priority, std::string_view subject, std::string_view detail) const {
    for (const auto line : xcapclient::text::split(detail, '\n')) {
        write(priority, fmt::format("{}: {}", subject, showIdentities_ ? std::string(line) : maskIdentities(line)));
    }
}

} // namespace xcapd
