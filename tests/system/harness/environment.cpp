#include "harness/environment.hpp"

#include "harness/posix.hpp"

#include <arpa/inet.h>
#include <filesystem>
#include <fmt/format.h>
#include <fstream>
#include <gtest/gtest.h>
#include <net/if.h>
#include <sched.h>
#include <sys/ioctl.h>
#include <sys/mount.h>
#include <sys/wait.h>

namespace harness {
namespace {

bool sandboxed = false;

std::filesystem::path programFolder() {
    return std::filesystem::read_symlink("/proc/self/exe").parent_path();
}

void writeFile(const std::string& path, const std::string& content) {
    std::ofstream file(path, std::ios::binary);
    check(file << content << std::flush ? 0 : -1, "cannot write " + path);
}

void unshareNamespaces() {
    const auto user = ::geteuid();
    const auto group = ::getegid();
    check(::unshare(CLONE_NEWNET | CLONE_NEWNS | (user == 0 ? 0 : CLONE_NEWUSER)), "unshare");
    if (user != 0) {
        writeFile("/proc/self/setgroups", "deny");
        writeFile("/proc/self/uid_map", fmt::format("0 {} 1", user));
        writeFile("/proc/self/gid_map", fmt::format("0 {} 1", group));
    }
    check(::mount(nullptr, "/", nullptr, MS_REC | MS_PRIVATE, nullptr), "mount /");
    check(::mount("tmpfs", "/run", "tmpfs", 0, "mode=755"), "mount /run");
    // An empty /run must not hide the build, as it would under /run/media.
    check(::access(programFolder().c_str(), X_OK), "the build folder");

    const Descriptor socket(::socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0), "socket");
    ifreq loopback{};
    std::string_view("lo").copy(loopback.ifr_name, IFNAMSIZ - 1);
    loopback.ifr_flags = IFF_UP;
    check(::ioctl(socket.get(), SIOCSIFFLAGS, &loopback), "bring loopback up");
}

/// There is no way back from half a sandbox, so a child tries it first.
bool namespacesWork() {
    const auto child = check(::fork(), "fork");
    if (child == 0) {
        try {
            unshareNamespaces();
            ::_exit(0);
        } catch (const std::exception&) {
            ::_exit(1);
        }
    }
    int status = 0;
    return ::waitpid(child, &status, 0) == child && status == 0;
}

} // namespace

void enterSandbox() {
    // Nothing that a test starts may find the machine's own buses.
    ::setenv("DBUS_SYSTEM_BUS_ADDRESS", "unix:path=/nonexistent/system", 1);
    ::setenv("DBUS_SESSION_BUS_ADDRESS", "unix:path=/nonexistent/session", 1);
    for (const auto* name : {"XCAP_BUS", "NO_COLOR", "NOTIFY_SOCKET", "JOURNAL_STREAM", "DESTDIR"}) {
        ::unsetenv(name);
    }
    sandboxed = namespacesWork();
    if (sandboxed) {
        unshareNamespaces();
    }
}

void skip(const std::string& reason) {
    [&reason] { GTEST_SKIP() << reason; }();
    // GoogleTest takes this exception for a result that has been reported already.
    throw testing::AssertionException({testing::TestPartResult::kSkip, __FILE__, __LINE__, reason.c_str()});
}

void needSandbox() {
    if (!sandboxed) {
        skip("this system does not let the test have its own network and mount namespaces");
    }
}

std::string program(const std::string& name) {
    return programFolder() / name;
}

std::string tool(const std::string& name) {
    const char* path = std::getenv("PATH");
    std::istringstream folders(std::string(path != nullptr ? path : "/usr/bin") + ":/usr/sbin:/sbin");
    for (std::string folder; std::getline(folders, folder, ':');) {
        if (auto file = fmt::format("{}/{}", folder, name); ::access(file.c_str(), X_OK) == 0) {
            return file;
        }
    }
    skip(name + " is not installed; scripts/setup installs it");
}

std::string sourceFile(const std::string& relative) {
    return XCAPD_SOURCE_DIR "/" + relative;
}

bool hasDataFiles() {
    const char* folder = std::getenv("XCAPD_TEST_DATA");
    return folder != nullptr && *folder != '\0';
}

std::string dataFile(const std::string& relative) {
    if (!hasDataFiles()) {
        skip("XCAPD_TEST_DATA does not name the folder with the schemas");
    }
    return fmt::format("{}/{}", std::getenv("XCAPD_TEST_DATA"), relative);
}

int freePort() {
    const Descriptor socket(::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0), "socket");
    sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t length = sizeof address;
    check(::bind(socket.get(), reinterpret_cast<sockaddr*>(&address), length), "bind");
    check(::getsockname(socket.get(), reinterpret_cast<sockaddr*>(&address), &length), "getsockname");
    return ntohs(address.sin_port);
}

std::string readFile(const std::string& path) {
    const std::ifstream file(path, std::ios::binary);
    check(file ? 0 : -1, "cannot read " + path);
    std::ostringstream content;
    content << file.rdbuf();
    return content.str();
}

// The sandbox's /run goes away even when the test is killed.
Folder::Folder() : path_((sandboxed ? "/run" : std::filesystem::temp_directory_path()) / "xcapd-test.XXXXXX") {
    check(::mkdtemp(path_.data()) != nullptr ? 0 : -1, "cannot make " + path_);
}

// In the sandbox a test may have mounted a real folder inside this one, which remove_all() would empty.
Folder::~Folder() {
    if (!sandboxed) {
        std::error_code ignored;
        std::filesystem::remove_all(path_, ignored);
    }
}

std::string Folder::write(const std::string& name, const std::string& content) const {
    using std::filesystem::perms;
    std::filesystem::create_directories(std::filesystem::path(path(name)).parent_path());
    writeFile(path(name), content);
    std::filesystem::permissions(path(name), perms::owner_read | perms::owner_write);
    return path(name);
}

} // namespace harness
