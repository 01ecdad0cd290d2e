// Who may call, on a system bus with the project's policy and a real polkitd. The daemon is not root, as when
// installed.
#include "harness/harness.hpp"
#include "harness/posix.hpp"
#include "timeouts.hpp"

#include <filesystem>
#include <fmt/format.h>
#include <sys/mount.h>
#include <sys/stat.h>

namespace harness::permissions {

namespace files = std::filesystem;

constexpr int daemonUser = 61001;
constexpr int stranger = 61002;
constexpr int reader = 61003;
constexpr int changer = 61004;
constexpr int administrator = 61005;
constexpr int writer = 61006;
constexpr int xcapGroup = 61010;

constexpr const char* rules = R"(polkit.addRule(function (action, subject) {
    var grants = {reader: ["query"], changer: ["query", "modify"], administrator: ["query", "modify", "admin"],
                  writer: ["modify"]};
    if (action.lookup("line") == "default" &&
        (grants[subject.user] || []).indexOf(action.id.replace("org.xcapd.xcap1.", "")) >= 0) {
        return polkit.Result.YES;
    }
});)";

/// Users, actions and rules of the test's own, mounted over the machine's inside the sandbox.
class Accounts {
public:
    Accounts() {
        needSandbox();
        if (::chown(folder_.write("probe", "").c_str(), stranger, stranger) != 0) {
            skip("only root can call as other users");
        }
        if (!files::exists("/usr/lib/polkit-1/polkitd") || XCAPD_POLKIT == 0) {
            skip("polkitd is not installed, or xcapd is built without it");
        }
        auto users = readFile("/etc/passwd");
        users.insert(0, fmt::format("xcapd:x:{0}:{0}::/:/bin/false\n", daemonUser));
        for (const auto& [name, id] : {std::pair{"stranger", stranger},
                                       {"reader", reader},
                                       {"changer", changer},
                                       {"writer", writer},
                                       {"administrator", administrator}}) {
            users += fmt::format("{0}:x:{1}:{1}::/:/bin/false\n", name, id);
        }
        cover("/etc/passwd", folder_.write("passwd", users));
        cover("/etc/group", folder_.write("group", fmt::format("xcap:x:{}:\n", xcapGroup) + readFile("/etc/group")));
        coverWithOneFile("/usr/share/polkit-1/actions", "org.xcapd.xcap1.policy",
                         readFile(sourceFile("dbus/org.xcapd.xcap1.policy")));
        coverWithOneFile("/etc/polkit-1/rules.d", "10-test.rules", rules);

        // The build may be where other users cannot look.
        ::chmod(folder_.path().c_str(), 0755);
        for (const auto* name : {"bin", "lib"}) {
            files::create_directory(folder_.path(name));
            cover(folder_.path(name), program(std::string("../") + name));
        }
    }

    ~Accounts() {
        for (const auto& target : covered_) {
            ::umount2(target.c_str(), MNT_DETACH);
        }
    }

    [[nodiscard]] Words as(int user, const std::string& name, int group = 0) const {
        return {tool("setpriv"),
                fmt::format("--reuid={}", user),
                fmt::format("--regid={}", user),
                group == 0 ? "--clear-groups" : fmt::format("--groups={}", group),
                "--pdeathsig=keep",
                tool("env"),
                "LD_LIBRARY_PATH=" + folder_.path("lib"),
                name.starts_with('/') ? name : folder_.path("bin/" + name)};
    }

private:
    void cover(const std::string& target, const std::string& source) {
        if (source.starts_with(folder_.path())) {
            ::chmod(source.c_str(), files::is_directory(source) ? 0755 : 0644);
        }
        check(::mount(source.c_str(), target.c_str(), nullptr, MS_BIND, nullptr), "mount " + target);
        covered_.push_back(target);
    }

    void coverWithOneFile(const std::string& target, const std::string& name, const std::string& content) {
        files::create_directory(folder_.path(name));
        ::chmod(folder_.write(name + "/" + name, content).c_str(), 0644);
        cover(target, folder_.path(name));
    }

    Folder folder_;
    Words covered_;
};

class WhoMayCall : public testing::Test {
protected:
    void SetUp() override {
        auto command = accounts.as(daemonUser, "xcapd") + Words{"--set", "state-dir="};
        for (const auto& [key, value] : network.keys() + softCard()) {
            command = command + Words{"--set", fmt::format("{}={}", key, value)};
        }
        bus.waitForName(busName, xcapd.emplace(command, bus.environment()));
    }

    void TearDown() override {
        if (xcapd) {
            xcapd->expectCleanStop();
        }
    }

    void startPolkit() {
        bus.waitForName("org.freedesktop.PolicyKit1",
                        polkit.emplace(Words{"/usr/lib/polkit-1/polkitd"}, bus.environment()));
    }

    Outcome ctl(int user, const Words& arguments, int group = 0) {
        return run(accounts.as(user, "xcapctl", group) + Words{"--json"} + arguments, bus.environment());
    }

    /// A member of another interface than Line is given as in "Document.Get".
    Outcome busctl(int user, const std::string& verb, Words arguments, int group = 0) {
        std::string interface = lineInterface;
        if (const auto dot = arguments.front().find('.'); dot != std::string::npos) {
            interface = fmt::format("{}.{}", busName, arguments.front().substr(0, dot));
            arguments.front().erase(0, dot + 1);
        }
        return run(accounts.as(user, tool("busctl"), group) + Words{verb, busName, linePath(), interface} + arguments,
                   bus.environment());
    }

    /// The calls, of one of each kind, that are not denied.
    std::string permitted(int user, int group = 0) {
        std::string kinds;
        for (const auto& [kind, call] : std::vector<std::pair<std::string, Words>>{
                 {"query", {"Query", "sa{sv}", "cfu", "0"}},
                 {"all", {"QueryAll", "a{sv}", "0"}},
                 {"*#", {"Mmi", "sa{sv}", "*#21#", "0"}},
                 {"on", {"Activate", "sa{sv}", "cw", "0"}},
                 {"off", {"Deactivate", "sa{sv}", "cw", "0"}},
                 {"dry", {"Activate", "sa{sv}", "cw", "1", "dry-run", "b", "true"}},
                 {"#", {"Mmi", "sa{sv}", "#21#", "0"}},
                 {"password", {"ChangePassword", "ssa{sv}", "1111", "2222", "0"}},
                 {"trace", {"QueryAll", "a{sv}", "1", "trace", "b", "true"}},
                 {"identities", {"SetIdentities", "as", "0"}},
                 {"reset", {"Reset"}},
                 {"explain", {"Diagnostics.Explain", "sa{sv}", "incoming", "0"}},
                 {"check", {"Diagnostics.Check", "a{sv}", "0"}},
                 {"get", {"Document.Get", "sa{sv}", "", "0"}},
                 {"delete", {"Document.Delete", "sa{sv}", "simservs/communication-waiting", "0"}},
                 {"put",
                  {"Document.Put", "ssa{sv}", "simservs/communication-waiting", "<communication-waiting/>", "0"}},
                 {"restore", {"Document.Restore", "sa{sv}", network.document().text(), "0"}}}) {
            const auto outcome = busctl(user, "call", call, group);
            kinds += contains(outcome.err, "may not do this") ? "" : kind + " ";
            // This server has no password to change.
            EXPECT_TRUE(outcome.code == 0 || contains(outcome.err, "may not do this") || kind == "password") << outcome;
        }
        return kinds;
    }

    const std::string everything =
        "query all *# on off dry # password trace identities reset explain check get delete put restore ";
    Accounts accounts;
    Network network;
    Bus bus{BusType::System, "<include>/usr/share/dbus-1/system.d/org.freedesktop.PolicyKit1.conf</include>"};
    std::optional<Process> polkit;
    std::optional<Process> xcapd;
};

TEST_F(WhoMayCall, AStrangerGetsNeitherChangeNorTraceNorNumber) {
    startPolkit();
    ASSERT_TRUE(succeeded(ctl(0, {"activate", "cfu", "+15555550100"})));
    network.forgetEvents();
    EXPECT_EQ(permitted(stranger), "");
    EXPECT_TRUE(failedWith(ctl(stranger, {"deactivate", "cfu"}), "AccessDenied", "not grant org.xcapd.xcap1.modify"));
    EXPECT_TRUE(network.requests().empty());
    const auto properties = busctl(stranger, "get-property", {"Name", "State", "Authentication", "Services"});
    EXPECT_TRUE(contains(properties.out, "\"cfu\" \"active\""));
    EXPECT_FALSE(contains(properties.out, "555"));
}

TEST_F(WhoMayCall, AReloadChangesTheGroup) {
    const Folder folder;
    const auto configure = [&folder](const std::string& group) {
        auto file = folder.write("xcapd.conf",
                                 "[daemon]\nstate-dir =\ngroup = " + group + "\n[line default]\nsim = at:/dev/null\n");
        ::chmod(file.c_str(), 0644);
        return file;
    };
    ::chmod(folder.path().c_str(), 0755);
    xcapd->expectCleanStop();
    bus.waitForName(busName, xcapd.emplace(accounts.as(daemonUser, "xcapd") + Words{"--config", configure("xcap")},
                                           bus.environment()));
    EXPECT_TRUE(succeeded(ctl(stranger, {"reset"}, xcapGroup)));
    configure("");
    xcapd->signal(SIGHUP);
    xcapd->waitFor("reloaded");
    EXPECT_TRUE(failedWith(ctl(stranger, {"reset"}, xcapGroup), "AccessDenied"));
}

TEST_F(WhoMayCall, ARuleGrantsItsActionsAndNoMore) {
    startPolkit();
    EXPECT_EQ(permitted(reader), "query all *# explain ");
    EXPECT_TRUE(network.writes().empty());
    EXPECT_EQ(permitted(changer), "query all *# on off dry # password explain restore ");
    EXPECT_EQ(permitted(administrator), everything);
}

TEST_F(WhoMayCall, AChangeShowsEveryStatusOnlyToWhoMayQuery) {
    startPolkit();
    const Words withAll{"Activate", "sa{sv}", "cw", "1", "with-all", "b", "true"};
    EXPECT_TRUE(contains(busctl(writer, "call", withAll).err, "not grant org.xcapd.xcap1.query"));
    EXPECT_TRUE(network.requests().empty());
    EXPECT_TRUE(succeeded(ctl(writer, {"activate", "cw"})));
    EXPECT_TRUE(contains(busctl(changer, "call", withAll).out, "cfu"));
}

TEST_F(WhoMayCall, WithoutPolkitOnlyRootAndTheGroupMay) {
    EXPECT_TRUE(failedWith(ctl(administrator, {"status"}), "AccessDenied", "polkit gave no verdict"));
    EXPECT_EQ(permitted(stranger, xcapGroup), everything);
    EXPECT_TRUE(succeeded(ctl(0, {"status"})));
}

TEST_F(WhoMayCall, ASilentPolkitDeniesAndHoldsUpNobodyElse) {
    startPolkit();
    polkit->signal(SIGSTOP);
    std::vector<std::unique_ptr<Process>> flood(34);
    for (auto& caller : flood) {
        caller = std::make_unique<Process>(
            accounts.as(stranger, "xcapctl") + Words{"--json", "--timeout", "120", "status"}, bus.environment());
    }
    xcapd->waitFor("Busy: 32 calls");
    const auto status = [this](const Words& timeout) { return ctl(reader, timeout + Words{"status"}); };
    EXPECT_TRUE(failedWith(timeOutAtStep(status, "no verdict"), "AccessDenied", "no verdict"));
    EXPECT_TRUE(succeeded(ctl(stranger, {"status"}, xcapGroup)));

    EXPECT_TRUE(succeeded(xcapd->stop(SIGTERM)));
    std::map<std::string, int> errors;
    for (auto& caller : flood) {
        ++errors[caller->wait().json()["error"]["name"].text()];
    }
    EXPECT_EQ(errors, (std::map<std::string, int>{{"Busy", 1}, {"Failed", 33}}));
}

} // namespace harness::permissions
