#pragma once

#include "os/descriptor.hpp"
#include "os/os.hpp"

#include <cstdio>
#include <cstdlib>
#include <fcntl.h>
#include <gtest/gtest.h>
#include <sched.h>
#include <string>
#include <sys/mount.h>

namespace modemd {

/// Moves the test's thread into a network and a /run of its own, with Wi-Fi as the default route and strict
/// reverse-path filtering. Behind wwan0 are an operator's gateways, and its servers 198.51.100.1 and 2001:db8:1::1.
class OwnNetwork : public testing::Test {
protected:
    void SetUp() override {
        if (unshare(CLONE_NEWNET | CLONE_NEWNS) != 0) {
            GTEST_SKIP() << "a network namespace needs root";
        }
        ASSERT_EQ(mount(nullptr, "/", nullptr, MS_REC | MS_PRIVATE, nullptr), 0);
        ASSERT_EQ(mount("tmpfs", "/run", "tmpfs", 0, nullptr), 0);
        shell(R"(echo 1 >/proc/sys/net/ipv4/conf/all/rp_filter
            echo 0 >/proc/sys/net/ipv4/conf/default/rp_filter
            touch /run/operator
            unshare --net=/run/operator true
            ip link set lo up
            ip link add wwan0 type veth peer name core netns /run/operator
            ip link add wwan1 type veth peer name core1 netns /run/operator
            ip link add wlan0 type veth peer name router
            ip link set wlan0 addrgenmode none
            ip link set wlan0 up
            ip address add 192.168.1.2/24 dev wlan0
            ip route add default via 192.168.1.1 metric 600
            nsenter --net=/run/operator sh -ec '
                echo 1 >/proc/sys/net/ipv4/conf/core/arp_ignore
                echo 0 >/proc/sys/net/ipv6/conf/core/accept_dad
                ip link set lo up
                ip link set core addrgenmode none
                ip link set core up
                ip address add 10.65.0.1/24 dev core
                ip address add fe80::1/64 dev core
                ip address add 2001:db8:65::1/64 dev core
                ip address add 198.51.100.1 dev lo
                ip address add 2001:db8:1::1 dev lo')");
    }

    void TearDown() override {
        if (!IsSkipped()) {
            umount2("/run", MNT_DETACH);
            setns(home_.get(), CLONE_NEWNET);
        }
    }

    /// Its output. It must succeed.
    static std::string shell(const std::string& script) {
        FILE* pipe = popen(("set -e; PATH=$PATH:/usr/sbin:/sbin; " + script).c_str(), "r");
        auto output = xcapclient::os::readAll(fileno(pipe), 1 << 20).value_or("");
        EXPECT_EQ(pclose(pipe), 0) << script;
        return output;
    }

    /// All that a link may change.
    static std::string everything() {
        return shell(R"(ip -oneline address; ip rule; ip -6 rule; ip route show table all; ls /run/xcap-modemd 2>&- || :
            ip link show wwan0 | grep -oE '[<,]UP|mtu [0-9]+'
            grep -rs . /proc/sys/net/ipv[46]/conf/wwan0 || :)");
    }

private:
    xcapclient::Descriptor home_{open("/proc/thread-self/ns/net", O_RDONLY | O_CLOEXEC)};
};

} // namespace modemd
