#include "access/access.hpp"

#include "line/queue.hpp"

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

std::chrono::milliseconds timeLeft(const Access::Petition& petition) {
    return std::chrono::ceil<std::chrono::milliseconds>(petition.deadline - EventLoop::Clock::now());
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

Access::Access(sdbus::IConnection& connection, bus::Kind bus, std::string group)
    : bus_(bus), group_(std::move(group)), driver_(connection, bus::driver, bus::driverPath, bus::driver),
      polkit_(connection) {}

void Access::check(Petition petition) {
    const auto credentials = std::make_shared<bus::Dictionary>();
    const auto caller = petition.caller.name;
    const auto timeout = timeLeft(petition);
    driver_.call(
        "GetConnectionCredentials", timeout, [&caller](sdbus::Message& call) { call << caller; },
        [credentials](sdbus::Message& reply) { reply >> *credentials; },
        [this, credentials, petition = std::move(petition)](const sdbus::Error*) { judge(petition, *credentials); });
}

void Access::close() {
    closed_ = true;
    for (const auto& petition : std::exchange(referred_, {})) {
        petition.decided({petition.user, Failure::stopping()});
    }
}

void Access::judge(Petition petition, const bus::Dictionary& credentials) {
    const auto user = credential<std::uint32_t>(credentials, "UnixUserID");
    // A session bus checks nobody. The question was put to learn whether the caller is still there.
    if (bus_ == bus::Kind::Session && (!credentials.empty() || !petition.caller.awaitsReply)) {
        petition.decided({user.value_or(::geteuid())});
    } else if (!user) {
        petition.decided({.refusal = Failure::accessDenied("the bus cannot say who the caller is; it may have left")});
    } else if (*user == 0 || *user == ::geteuid() || inGroup(*user, credentials)) {
        petition.decided({*user});
    } else if (XCAPD_POLKIT == 0) {
        petition.decided({*user, denial(*user, "xcapd was built without polkit")});
    } else {
        petition.user = *user;
        refer(std::move(petition));
    }
}

Failure Access::denial(uid_t user, std::string_view cause) const {
    const auto cure = group_.empty() ? "" : fmt::format(", or join the group '{}' and log in again", group_);
    return Failure::accessDenied(fmt::format("user {} may not do this: {}; call as root{}", user, cause, cure));
}

void Access::refer(Petition petition) {
    const auto ahead = std::ranges::count_if(referred_, [&petition](const Petition& other) {
        return other.user == petition.user && other.line == petition.line;
    });
    if (closed_) {
        petition.decided({petition.user, Failure::stopping()});
    } else if (static_cast<std::size_t>(ahead) > Queue::mostWaitingForEachUser) {
        petition.decided(
            {petition.user, Failure::busy(fmt::format("{} calls of this user on this line are waiting for polkit, "
                                                      "which is the limit; try again when they have been answered",
                                                      Queue::mostWaitingForEachUser))});
    } else if (const auto place = referred_.insert(referred_.end(), std::move(petition)); firstLike(*place) == place) {
        askPolkit(place);
    }
}

void Access::askPolkit(Place place) {
    polkit_.check(place->caller.name, place->needs.front(), place->line, timeLeft(*place),
                  [this, place](const std::optional<std::string>& refusal) {
                      if (closed_) {
                          return;
                      }
                      place->needs.erase(place->needs.begin());
                      if (refusal) {
                          conclude(place, denial(place->user, *refusal));
                      } else if (place->needs.empty()) {
                          conclude(place, std::nullopt);
                      } else {
                          askPolkit(place);
                      }
                  });
}

void Access::conclude(Place place, std::optional<Failure> refusal) {
    const auto petition = std::move(*place);
    referred_.erase(place);
    petition.decided({petition.user, std::move(refusal)});
    if (const auto next = firstLike(petition); next != referred_.end()) {
        askPolkit(next);
    }
}

Access::Place Access::firstLike(const Petition& petition) {
    return std::ranges::find_if(referred_, [&petition](const Petition& other) {
        return other.caller.name == petition.caller.name && other.line == petition.line;
    });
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
