// The installed programs and library, used from a DESTDIR with nothing in the environment to help them.
#include "harness/harness.hpp"

#include <filesystem>
#include <sstream>

namespace harness {
namespace {

std::string findInstalled(const Folder& root, const std::string& name) {
    for (const auto& entry : std::filesystem::recursive_directory_iterator(root.path())) {
        const auto folder = entry.path().parent_path().filename();
        if (entry.is_regular_file() && entry.path().filename() == name && folder != "completions" &&
            folder != "init.d") {
            return entry.path();
        }
    }
    throw std::runtime_error(name + " was not installed");
}

struct Install : testing::Test {
    const Folder root;

    void SetUp() override {
        ASSERT_TRUE(succeeded(run({tool("cmake"), "--install", program("..")}, {{"DESTDIR", root.path()}})));
    }

    [[nodiscard]] std::filesystem::path libraryFolder() const {
        return std::filesystem::path(findInstalled(root, "libxcapclient.so")).parent_path();
    }

    /// A library that was built with a sanitizer loads only into a program that was too.
    static void needPlainLibrary() {
        if (contains(readFile(program("../CMakeCache.txt")), "-fsanitize")) {
            skip("an outside project cannot link a library that was built with a sanitizer");
        }
    }

    void expectExampleWorks(const std::string& example) const {
        Network network;
        EXPECT_TRUE(succeeded(run(Words{example, "+15555550100"} + assignments(network.keys() + softCard()),
                                  {{"LD_LIBRARY_PATH", libraryFolder()}})));
        EXPECT_EQ(activeServices(network.document()), Words{"cfb"});
    }

    static Words assignments(const Keys& keys) {
        Words words;
        for (const auto& [key, value] : keys) {
            words.push_back(std::string(key).append("=").append(value));
        }
        return words;
    }
};

TEST_F(Install, GivesACMakePackage) {
    needPlainLibrary();
    const auto build = root.path("build");
    ASSERT_TRUE(succeeded(run({tool("cmake"), "-S", sourceFile("examples/library"), "-B", build,
                               "-Dxcapclient_DIR=" + (libraryFolder() / "cmake/xcapclient").string()})));
    ASSERT_TRUE(succeeded(run({tool("cmake"), "--build", build})));
    expectExampleWorks(build + "/forward-when-busy");
}

TEST_F(Install, GivesAPkgConfigFile) {
    needPlainLibrary();
    tool("pkg-config");
    ASSERT_TRUE(
        succeeded(run({tool("sh"), "-c", R"(c++ -std=c++20 "$0" -o "$1" $(pkg-config --cflags --libs xcapclient))",
                       sourceFile("examples/library/forward_when_busy.cpp"), root.path("example")},
                      {{"PKG_CONFIG_PATH", libraryFolder() / "pkgconfig"}})));
    expectExampleWorks(root.path("example"));
    EXPECT_TRUE(std::filesystem::exists(libraryFolder() / "libxcapclient.so.2"));
}

TEST_F(Install, ThePublicHeadersIncludeOnlyEachOtherAndTheStandardLibrary) {
    const auto folder = std::filesystem::path(findInstalled(root, "client.hpp")).parent_path();
    for (const auto& header : std::filesystem::directory_iterator(folder)) {
        std::istringstream lines(readFile(header.path()));
        for (std::string line; std::getline(lines, line);) {
            const bool foreign = line.starts_with("#include") && !line.starts_with("#include <xcapclient/") &&
                                 line.find_first_of("./\"") != std::string::npos;
            EXPECT_FALSE(foreign) << header.path() << ": " << line;
        }
    }
}

TEST_F(Install, TheLibraryExportsOnlyWhatItsHeadersName) {
    std::string headers;
    const auto folder = std::filesystem::path(findInstalled(root, "client.hpp")).parent_path();
    for (const auto& header : std::filesystem::directory_iterator(folder)) {
        headers += readFile(header.path());
    }
    const auto symbols = run({tool("nm"), "--dynamic", "--defined-only", "--demangle", "--format=just-symbols",
                              findInstalled(root, "libxcapclient.so")});
    EXPECT_TRUE(contains(symbols.out, "xcapclient::Client::activate("));
    std::istringstream lines(symbols.out);
    for (std::string line; std::getline(lines, line);) {
        const auto name = line.substr(0, line.find_first_of("([@"));
        const bool declared = contains(name, "xcapclient::") && !contains(name, "std::") &&
                              !contains(name, "::Line::") && contains(headers, name.substr(name.rfind(':') + 1));
        EXPECT_TRUE(declared || name == "XCAPCLIENT_2") << line;
    }
}

TEST_F(Install, GivesProgramsThatSwitchAService) {
    EXPECT_TRUE(succeeded(run({findInstalled(root, "xcapsim"), "--version"})));

    Network network;
    const Modem modem;
    const Bus bus;
    Words command{findInstalled(root, "xcapd"), "--set", "state-dir=" + root.path("state")};
    for (const auto& assignment : assignments(network.keys() + modem.keys())) {
        command = command + Words{"--set", assignment};
    }
    Process xcapd(command, bus.environment());
    bus.waitForName(busName, xcapd);
    EXPECT_TRUE(succeeded(run({findInstalled(root, "xcapctl"), "activate", "cw"}, bus.environment())));
    EXPECT_EQ(activeServices(network.document()), Words{"cw"});
    EXPECT_TRUE(succeeded(xcapd.stop()));
}

} // namespace
} // namespace harness
