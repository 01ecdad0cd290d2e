#pragma once

#include <string>

/// What surrounds a test. The test process has a network of its own, with only loopback in it, and an empty /run. So
/// every port is free, and no name reaches a resolver. Where the system forbids that, tests share the real loopback.
namespace harness {

/// Ends the running test as skipped.
[[noreturn]] void skip(const std::string& reason);

/// Skips unless the test has its own network and /run. Call it before using a fixed port or a name that a card gave.
void needSandbox();

/// The path of one of our programs in this build, such as "xcapd".
std::string program(const std::string& name);

/// The path of somebody else's program, such as "curl". Skips where it is not installed.
std::string tool(const std::string& name);

/// The path of a file in the source tree.
std::string sourceFile(const std::string& relative);

/// Whether $XCAPD_TEST_DATA is set.
bool hasDataFiles();

/// The path of a file under $XCAPD_TEST_DATA. Skips where that is not set.
std::string dataFile(const std::string& relative);

/// A TCP port on which nothing listens at the moment.
int freePort();

std::string readFile(const std::string& path);

/// A temporary folder, removed with all that is in it.
class Folder {
public:
    Folder();
    Folder(const Folder&) = delete;
    Folder& operator=(const Folder&) = delete;
    ~Folder();

    [[nodiscard]] const std::string& path() const { return path_; }
    [[nodiscard]] std::string path(const std::string& name) const { return path_ + "/" + name; }

    /// Writes a file that only its owner can read, and returns its path.
    std::string write(const std::string& name, const std::string& content) const;

private:
    std::string path_;
};

/// For main(), before any thread starts.
void enterSandbox();

} // namespace harness
