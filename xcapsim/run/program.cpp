#include "run/program.hpp"

#include "common/bytes.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>

#include <algorithm>
#include <csignal>
#include <system_error>
#include <thread>

namespace xcapsim::run {
namespace {

std::vector<char*> pointersTo(std::vector<std::string>& words) {
    std::vector<char*> pointers(words.size() + 1);
    std::ranges::transform(words, pointers.begin(), [](std::string& word) { return word.data(); });
    return pointers;
}

std::vector<std::string> shellWords(const Invocation& invocation) {
    // A path may hold spaces, so one that names a program is not left to the shell to split.
    const bool isPath =
        invocation.command.find('/') != std::string::npos && access(invocation.command.c_str(), X_OK) == 0;
    std::vector<std::string> words{"env"};
    words.insert(words.end(), invocation.environment.begin(), invocation.environment.end());
    words.insert(words.end(), {"/bin/sh", "-c", (isPath ? "\"$0\"" : invocation.command) + " \"$@\"",
                               isPath ? invocation.command : "sh"});
    words.insert(words.end(), invocation.arguments.begin(), invocation.arguments.end());
    return words;
}

/// A process in a group of its own, with the signal handling that ours had at its start.
class ChildProcess {
public:
    ChildProcess(std::vector<std::string> words, int output) {
        posix_spawn_file_actions_t files;
        posix_spawn_file_actions_init(&files);
        posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
        posix_spawn_file_actions_adddup2(&files, output, STDOUT_FILENO);
        posix_spawn_file_actions_adddup2(&files, output, STDERR_FILENO);
        posix_spawnattr_t attributes;
        posix_spawnattr_init(&attributes);
        sigset_t signals;
        sigemptyset(&signals);
        posix_spawnattr_setsigmask(&attributes, &signals);
        sigaddset(&signals, SIGPIPE);
        posix_spawnattr_setsigdefault(&attributes, &signals);
        posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);
        const int error = posix_spawn(&pid_, "/usr/bin/env", &files, &attributes, pointersTo(words).data(), environ);
        posix_spawnattr_destroy(&attributes);
        posix_spawn_file_actions_destroy(&files);
        if (error != 0) {
            throw std::system_error(error, std::generic_category(), "cannot start a shell");
        }
        watcher_ = std::thread([this] {
            // WNOWAIT keeps the id ours for as long as we may send a signal to it.
            waitid(P_PID, static_cast<id_t>(pid_), &end_, WEXITED | WNOWAIT);
            ended_.notify();
        });
    }

    ChildProcess(const ChildProcess&) = delete;
    ChildProcess& operator=(const ChildProcess&) = delete;

    ~ChildProcess() {
        if (watcher_.joinable()) {
            kill(-pid_, SIGKILL);
            watcher_.join();
        }
        waitpid(pid_, nullptr, 0);
    }

    /// How it failed; empty if it did not.
    std::string await(Clock::time_point deadline, const StopSignal& stop) {
        if (!ended_.await(deadline, stop)) {
            return "did not end within the timeout";
        }
        watcher_.join();
        if (end_.si_code != CLD_EXITED) {
            return fmt::format("was ended by signal {}", end_.si_status);
        }
        return end_.si_status == 0 ? "" : fmt::format("exited with {}", end_.si_status);
    }

private:
    pid_t pid_ = 0;
    siginfo_t end_{};
    WakeEvent ended_;
    std::thread watcher_;
};

std::string lastLineOf(int file) {
    constexpr off_t tailSize = 400;
    std::string tail(tailSize, '\0');
    const auto count = pread(file, tail.data(), tail.size(), std::max<off_t>(lseek(file, 0, SEEK_END) - tailSize, 0));
    const auto text = trim(std::string_view(tail.data(), static_cast<std::size_t>(std::max<ssize_t>(count, 0))));
    return std::string(text.substr(text.rfind('\n') + 1));
}

} // namespace

std::optional<std::string> runProgram(const Invocation& invocation, Clock::time_point deadline,
                                      const StopSignal& stop) {
    // A file and not a pipe: what the program leaves running in the background may go on writing to it.
    const Descriptor output(memfd_create("output", MFD_CLOEXEC));
    const auto failure = ChildProcess(shellWords(invocation), output.get()).await(deadline, stop);
    if (failure.empty()) {
        return std::nullopt;
    }
    const auto said = lastLineOf(output.get());
    return said.empty() ? failure : fmt::format("{}: {}", failure, said);
}

} // namespace xcapsim::run
