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

Log::Log(Style style) : verbose_(style.verbose), showIdentities_(style.showIdentities), journal_(logsToJournal()) {
    ::openlog("xcapd", LOG_PERROR, LOG_DAEMON);
}

void Log::write(Priority priority, std::string_view message) const {
    // A pipe that nobody reads must not stop the service. Whoever asks for the verbose log wants all of it.
    if (!verbose_ && (priority == Priority::Debug || logIsStuck())) {
        return;
    }
    const auto line = xcapclient::text::printable(message);
    if (journal_) {
        static_cast<void>(std::fprintf(stderr, "<%d>%s\n", static_cast<int>(priority), line.c_str()));
    } else {
        ::syslog(static_cast<int>(priority), "%s", line.c_str());
    }
}

void Log::write(Priority priority, std::string_view subject, std::string_view detail) const {
    for (const auto line : xcapclient::text::split(detail, '\n')) {
        write(priority, fmt::format("{}: {}", subject, showIdentities_ ? std::string(line) : maskIdentities(line)));
    }
}

} // namespace xcapd
