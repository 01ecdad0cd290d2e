#include "access.hpp"

#include <algorithm>
#include <fmt/core.h>
#include <grp.h>
#include <pwd.h>
#include <unistd.h>

namespace xcapd {
namespace {

template <typename Type>
std::optional<Type> credential(const bus::Dictionary& credentials, const char* name) {
    const auto found = credentials.find(name);
    if (found == credentials.end() || !found->second.containsValueOfType<Type>()) {
        return std::nullopt;
    }
    return found->second.get<Type>();
}

bool listedAsMember(uid_t user, const group& members) {
    const auto* account = ::getpwuid(user);
    if (account == nullptr) {
        return false;
    }
    for (auto* const* member = members.gr_mem; *member != nullptr; ++member) {
        if (std::string_view(*member) == account->pw_name) {
            return true;
        }
    }
    return account->pw_gid == members.gr_gid;
}

} // namespace

Access::Access(sdbus::IConnection& connection, BusKind bus, std::string group)
    : bus_(bus), group_(std::move(group)),
      driver_(sdbus::createProxy(connection, bus::ServiceName(bus::driver), sdbus::ObjectPath(bus::driverPath))) {}

void Access::check(const Caller& caller, std::function<void(const Verdict&)> decided) {
    driver_->callMethodAsync("GetConnectionCredentials")
        .onInterface(bus::driver)
        .withArguments(caller.name)
        .uponReplyInvoke(
            // NOLINTNEXTLINE(performance-unnecessary-value-param): sdbus-c++ 2 wants the error by value
            [this, caller, decided = std::move(decided)](bus::ReplyError error, const bus::Dictionary& credentials) {
                decided(judge(caller, error ? bus::Dictionary() : credentials));
            });
}

Access::Verdict Access::judge(const Caller& caller, const bus::Dictionary& credentials) const {
    const auto user = credential<std::uint32_t>(credentials, "UnixUserID");
    // A session bus checks nobody. The question was put to learn whether the caller is still there.
    if (bus_ == BusKind::Session && (!credentials.empty() || !caller.awaitsReply)) {
        return {user.value_or(::geteuid())};
    }
    if (!user) {
        return {.refusal = Failure::accessDenied("the bus cannot say who the caller is; it may have left")};
    }
    if (*user == 0 || *user == ::geteuid() || inGroup(*user, credentials)) {
        return {*user};
    }
    const auto cure = group_.empty() ? "" : fmt::format(", or join the group '{}' and log in again", group_);
    return {*user, Failure::accessDenied(fmt::format("user {} may not use xcapd; call as root{}", *user, cure))};
}

/// The group is looked up each time, since it may be made after the daemon has started.
bool Access::inGroup(uid_t user, const bus::Dictionary& credentials) const {
    const auto* members = group_.empty() ? nullptr : ::getgrnam(group_.c_str());
    if (members == nullptr) {
        return false;
    }
    // The groups of the calling process, from the kernel. Older buses and kernels do not tell them.
    if (const auto groups = credential<std::vector<std::uint32_t>>(credentials, "UnixGroupIDs")) {
        return std::ranges::find(*groups, members->gr_gid) != groups->end();
    }
    return listedAsMember(user, *members);
}

} // namespace xcapd
