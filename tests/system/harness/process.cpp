#include "harness/process.hpp"

#include "harness/environment.hpp"
#include "harness/posix.hpp"

#include <array>
#include <condition_variable>
#include <fcntl.h>
#include <fmt/format.h>
#include <gtest/gtest.h>
#include <mutex>
#include <poll.h>
#include <sys/eventfd.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <thread>

namespace harness {
namespace {

struct Pipe {
    Pipe() {
        std::array<int, 2> ends{};
        check(::pipe2(ends.data(), O_CLOEXEC), "pipe");
        readEnd = Descriptor(ends[0], "pipe");
        writeEnd = Descriptor(ends[1], "pipe");
    }
    Descriptor readEnd;
    Descriptor writeEnd;
};

Words environmentWith(const Keys& additions) {
    Words variables;
    for (const auto& [name, value] : additions) {
        variables.push_back(fmt::format("{}={}", name, value));
    }
    for (char** entry = environ; *entry != nullptr; ++entry) {
        if (const std::string variable = *entry; !additions.contains(variable.substr(0, variable.find('=')))) {
            variables.push_back(variable);
        }
    }
    return variables;
}

std::vector<char*> pointersTo(Words& words) {
    std::vector<char*> pointers(words.size() + 1);
    std::transform(words.begin(), words.end(), pointers.begin(), [](std::string& word) { return word.data(); });
    return pointers;
}

int spawn(Words command, const Keys& environment, int lastSignal, const std::array<int, 3>& streams) {
    check(::access(command.at(0).c_str(), X_OK), "cannot run " + command[0]);
    auto variables = environmentWith(environment);
    const auto argv = pointersTo(command);
    const auto envp = pointersTo(variables);
    const auto parent = ::getpid();
    const auto pid = check(::fork(), "fork");
    if (pid != 0) {
        return pid;
    }
    // Other threads may hold locks, so from here on there are only system calls.
    ::prctl(PR_SET_PDEATHSIG, lastSignal);
    ::setsid();
    for (const int number : {SIGPIPE, SIGINT, SIGHUP}) {
        std::signal(number, SIG_DFL);
    }
    if (::getppid() == parent && ::dup2(streams[0], 0) == 0 && ::dup2(streams[1], 1) == 1 &&
        ::dup2(streams[2], 2) == 2) {
        ::execve(argv[0], argv.data(), envp.data());
    }
    ::_exit(127);
}

/// Appends what is waiting in the pipe. Returns whether more can come.
bool drain(const Descriptor& pipe, std::string& text) {
    std::array<char, 16384> buffer{};
    for (pollfd watched{pipe.get(), POLLIN, 0}; ::poll(&watched, 1, 0) > 0;) {
        const auto count = ::read(pipe.get(), buffer.data(), buffer.size());
        if (count <= 0) {
            return false;
        }
        text.append(buffer.data(), static_cast<std::size_t>(count));
    }
    return true;
}

std::size_t occurrences(const std::string& text, const std::string& part) {
    std::size_t count = 0;
    for (auto at = text.find(part); at != std::string::npos; at = text.find(part, at + 1)) {
        ++count;
    }
    return count;
}

std::string tailOf(const std::string& text) {
    constexpr std::size_t limit = 12000;
    return text.size() <= limit ? text : "[...]" + text.substr(text.size() - limit);
}

} // namespace

class Process::Child {
public:
    Child(const Words& command, const Keys& environment, int signal) : lastSignal(signal) {
        Pipe in;
        Pipe out;
        Pipe err;
        for (const auto& word : command) {
            outcome_.command += (outcome_.command.empty() ? "" : " ") + word;
        }
        pid = spawn(command, environment, lastSignal, {in.readEnd.get(), out.writeEnd.get(), err.writeEnd.get()});
        input = std::move(in.writeEnd);
        out_ = std::move(out.readEnd);
        err_ = std::move(err.readEnd);
        reader_ = std::thread(&Child::collectOutput, this);
        watcher_ = std::thread(&Child::awaitEnd, this);
    }

    ~Child() {
        ::kill(pid, lastSignal);
        waitUntil([] { return false; });
        // It is not reaped yet, so its id is still its own. Its group holds whatever it started.
        ::kill(-pid, SIGKILL);
        ::kill(pid, SIGKILL);
        watcher_.join();
        reader_.join();
        ::waitpid(pid, nullptr, 0);
    }

    /// Reads the pipes itself, so that it sees all that was written before this moment.
    Outcome snapshot() {
        const std::lock_guard lock(mutex_);
        drainBoth();
        return outcome_;
    }

    /// Returns when `done` holds, the process has ended or the patience has.
    void waitUntil(const std::function<bool()>& done) {
        std::unique_lock lock(mutex_);
        changed_.wait_for(lock, patience, [&] { return ended || done(); });
    }

    /// Only for the `done` of waitUntil().
    [[nodiscard]] const Outcome& soFar() const { return outcome_; }

    const int lastSignal;
    int pid = 0;
    Descriptor input;
    std::atomic<bool> ended = false;
    bool awaited = false;

private:
    std::array<bool, 2> drainBoth() {
        const std::array open{drain(out_, outcome_.out), drain(err_, outcome_.err)};
        changed_.notify_all();
        return open;
    }

    void collectOutput() {
        for (std::array open{true, true}; !ended;) {
            std::array<pollfd, 3> watched{{{open[0] ? out_.get() : -1, POLLIN, 0},
                                           {open[1] ? err_.get() : -1, POLLIN, 0},
                                           {end_.get(), POLLIN, 0}}};
            ::poll(watched.data(), watched.size(), -1);
            const std::lock_guard lock(mutex_);
            open = drainBoth();
        }
    }

    void awaitEnd() {
        siginfo_t info{};
        while (::waitid(P_PID, static_cast<id_t>(pid), &info, WEXITED | WNOWAIT) != 0 && errno == EINTR) {
        }
        const std::lock_guard lock(mutex_);
        outcome_.code = info.si_status + (info.si_code == CLD_EXITED ? 0 : 128);
        ended = true;
        drainBoth();
        ::eventfd_write(end_.get(), 1);
    }

    Descriptor out_;
    Descriptor err_;
    Descriptor end_{::eventfd(0, EFD_CLOEXEC), "eventfd"};
    std::mutex mutex_;
    std::condition_variable changed_;
    Outcome outcome_;
    std::thread reader_;
    std::thread watcher_;
};

std::ostream& operator<<(std::ostream& stream, const Outcome& outcome) {
    return stream << "\n$ " << tailOf(outcome.command) << "\nexit code: " << outcome.code << "\nstdout:\n"
                  << tailOf(outcome.out) << "\nstderr:\n"
                  << tailOf(outcome.err) << "\n";
}

Process::Process(const Words& command, const Keys& environment, int lastSignal)
    : child_(std::make_unique<Child>(command, environment, lastSignal)) {}

Process::~Process() {
    // A sanitizer's exit code can pass for the program's own, and a program that is killed has none.
    if (const auto log = err(); occurrences(log, "Sanitizer:") + occurrences(log, ": runtime error: ") > 0) {
        ADD_FAILURE() << "a sanitizer has a finding:" << child_->snapshot();
    }
    if (!child_->awaited && (testing::Test::HasFailure() || std::uncaught_exceptions() > 0) &&
        !testing::Test::IsSkipped()) {
        const auto log = child_->snapshot();
        std::printf("---- %s (%s)\n%s%s", log.command.c_str(),
                    running() ? "running" : ("ended with " + std::to_string(log.code)).c_str(), tailOf(log.out).c_str(),
                    tailOf(log.err).c_str());
    }
}

int Process::pid() const {
    return child_->pid;
}

bool Process::running() const {
    return !child_->ended;
}

std::string Process::out() const {
    return child_->snapshot().out;
}

std::string Process::err() const {
    return child_->snapshot().err;
}

void Process::send(std::string_view input) {
    while (!input.empty()) {
        const auto count = ::write(child_->input.get(), input.data(), input.size());
        if (count < 0 && errno == EPIPE) {
            return; // It has stopped reading; the next wait says why.
        }
        input.remove_prefix(static_cast<std::size_t>(check(static_cast<int>(count), "cannot write to a child")));
    }
}

void Process::closeInput() {
    child_->input = Descriptor();
}

void Process::signal(int number) {
    ::kill(pid(), number);
}

void Process::waitFor(const std::string& text, std::size_t times) const {
    waitUntil("'" + text + "'", [&](const Outcome& soFar) {
        return occurrences(soFar.out, text) + occurrences(soFar.err, text) >= times;
    });
}

void Process::waitUntil(const std::string& what, const std::function<bool(const Outcome&)>& done) const {
    bool met = false;
    child_->waitUntil([&] { return met = done(child_->soFar()); });
    if (met) {
        return;
    }
    if (const auto last = child_->snapshot(); !done(last)) {
        throw std::runtime_error(
            fmt::format("waited for {}, but {} {}", what, last.command, running() ? "took too long" : "ended"));
    }
}

Outcome Process::wait() {
    child_->waitUntil([] { return false; });
    if (running()) {
        throw std::runtime_error(child_->snapshot().command + " does not end");
    }
    child_->awaited = true;
    return child_->snapshot();
}

Outcome Process::stop(int number) {
    signal(number);
    return wait();
}

void Process::expectCleanStop() noexcept {
    if (child_->awaited) {
        return;
    }
    signal(SIGTERM);
    child_->waitUntil([] { return false; });
    if (const auto last = child_->snapshot(); running() || last.code != 0) {
        ADD_FAILURE() << last.command << " did not stop cleanly";
    }
}

Outcome run(const Words& command, const Keys& environment, std::string_view input) {
    Process process(command, environment);
    process.send(input);
    process.closeInput();
    return process.wait();
}

Outcome curl(const Words& arguments, std::string_view input) {
    return run(Words{tool("curl"), "--disable", "--silent", "--show-error", "--fail", "--globoff", "--noproxy", "*"} +
                   arguments,
               {}, input);
}

} // namespace harness
