#include "common/control.hpp"

#include "common/bytes.hpp"
#include "common/error.hpp"

#include <nlohmann/json.hpp>

#include <array>
#include <cerrno>
#include <poll.h>
#include <system_error>

namespace xcapsim {

Control::Control(Switches& switches) {
    on("quirk", [&switches](std::string_view setting, Json&) { switches.enable(SwitchKind::Quirk, setting); });
    on("fault", [&switches](std::string_view setting, Json&) { switches.enable(SwitchKind::Fault, setting); });
    on("clear", [&switches](std::string_view, Json&) { switches.clear(); });
}

void Control::on(const std::string& command, Handler handler) {
    handlers_[command] = std::move(handler);
}

std::string Control::execute(std::string_view line) {
    line = trim(line);
    const auto command = line.substr(0, line.find_first_of(" \t"));
    try {
        const auto found = handlers_.find(command);
        if (found == handlers_.end()) {
            std::string message = "unknown command; the commands are:";
            for (const auto& entry : handlers_) {
                message += " " + entry.first;
            }
            throw UsageError(message);
        }
        Json reply{{"event", "reply"}, {"ok", true}};
        found->second(trim(line.substr(command.size())), reply);
        return jsonLine(reply);
    } catch (const std::exception& error) {
        return jsonLine({{"event", "reply"}, {"ok", false}, {"error", error.what()}});
    }
}

bool Control::readInput() {
    std::array<char, 4096> buffer{};
    const auto count = ::read(STDIN_FILENO, buffer.data(), buffer.size());
    if (count < 0 && (errno == EINTR || errno == EAGAIN)) {
        return true;
    }
    if (count > 0) {
        pending_.append(buffer.data(), static_cast<std::size_t>(count));
    } else if (!pending_.empty()) {
        pending_ += '\n';
    }
    for (auto end = pending_.find('\n'); end != std::string::npos; end = pending_.find('\n')) {
        printLine(execute(std::string_view(pending_).substr(0, end)));
        pending_.erase(0, end + 1);
    }
    return count > 0;
}

void Control::runUntil(const StopSignal& stop, bool reading) {
    for (;;) {
        std::array<pollfd, 2> watched{{{stop.fd(), POLLIN, 0}, {reading ? STDIN_FILENO : -1, POLLIN, 0}}};
        if (::poll(watched.data(), watched.size(), -1) < 0 && errno != EINTR) {
            throw std::system_error(errno, std::generic_category(), "cannot wait for commands");
        }
        if (watched[0].revents != 0 || (watched[1].revents != 0 && !readInput())) {
            return;
        }
    }
}

} // namespace xcapsim
