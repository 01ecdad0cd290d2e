#include "access/access.hpp"

#include "line/queue.hpp"

#include <algorithm>
#include <array>
#include <fmt/format.h>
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

Access::Access(sdbus::IConnection& connection, bus::Kind bus, std::string group)
    : bus_(bus), group_(std::move(group)), driver_(connection, bus::driver, bus::driverPath, bus::driver),
      polkit_(connection, "org.freedesktop.PolicyKit1", "/org/freedesktop/PolicyKit1/Authority",
              "org.freedesktop.PolicyKit1.Authority") {}

void Access::check(Question question) {
    const auto id = ++lastId_;
    const auto caller = question.caller.name;
    const auto timeout = timeUntil(question.deadline);
    checks_.emplace(id, Check{std::move(question)});
    const auto credentials = std::make_shared<bus::Dictionary>();
    driver_.call("GetConnectionCredentials", timeout, writing(caller), readingInto(credentials),
                 [this, id, credentials](const sdbus::Error*) {
                     if (checks_.contains(id)) {
                         judge(id, *credentials);
                     }
                 });
}

void Access::refuseAll(const std::string& line, const Failure& reason) {
    for (auto next = checks_.begin(); next != checks_.end();) {
        if (const auto place = next++; place->second.question.line == line) {
            const auto refused = checks_.extract(place);
            if (refused.mapped().stage == Stage::WithPolkit) {
                cancelPolkit(refused.key());
            }
            refused.mapped().question.decided({refused.mapped().user, reason});
        }
    }
}

void Access::judge(Id id, const bus::Dictionary& credentials) {
    auto& check = checks_.at(id);
    const auto user = credential<std::uint32_t>(credentials, "UnixUserID");
    check.user = user.value_or(::geteuid());
    // A session bus checks nobody. The bus was asked only to learn whether the caller is still there.
    const bool allowedOnSessionBus =
        bus_ == bus::Kind::Session && (!credentials.empty() || !check.question.caller.awaitsReply);
    if (allowedOnSessionBus || (user && (*user == 0 || *user == ::geteuid() || inGroup(*user, credentials)))) {
        conclude(id, std::nullopt);
    } else if (!user) {
        conclude(id, Failure::accessDenied("the bus cannot say who the caller is; it may have left"));
    } else if (XCAPD_POLKIT == 0) {
        conclude(id, denial(*user, "xcapd was built without polkit"));
    } else {
        queueForPolkit(id);
    }
}

Failure Access::denial(uid_t user, std::string_view cause) const {
    const auto cure = group_.empty() ? "" : fmt::format(", or join the group '{}' and log in again", group_);
    return Failure::accessDenied(fmt::format("user {} may not do this: {}; call as root{}", user, cause, cure));
}

void Access::queueForPolkit(Id id) {
    auto& check = checks_.at(id);
    const auto ahead = std::ranges::count_if(checks_, [&check](const auto& entry) {
        const auto& other = entry.second;
        return other.stage != Stage::Identifying && other.user == check.user &&
               other.question.line == check.question.line;
    });
    if (static_cast<std::size_t>(ahead) > Queue::mostWaitingForEachUser) {
        conclude(id, Failure::busy(fmt::format("{} calls of this user on this line are waiting for polkit, "
                                               "which is the limit; try again when they have been answered",
                                               Queue::mostWaitingForEachUser)));
        return;
    }
    check.stage = Stage::WaitingForPolkit;
    askPolkitNext(check.question.caller.name, check.question.line);
}

/// Of each caller and line, only the oldest question is with polkit, so that the calls keep their order.
void Access::askPolkitNext(const std::string& caller, const std::string& line) {
    const auto oldest = std::ranges::find_if(checks_, [&caller, &line](const auto& entry) {
        const auto& other = entry.second;
        return other.stage != Stage::Identifying && other.question.caller.name == caller && other.question.line == line;
    });
    if (oldest != checks_.end() && oldest->second.stage == Stage::WaitingForPolkit) {
        oldest->second.stage = Stage::WithPolkit;
        askPolkit(oldest->first);
    }
}

/// The user may be asked for a password. Anything but a clear yes is a refusal.
void Access::askPolkit(Id id) {
    using Details = std::map<std::string, std::string>;
    constexpr std::array actions{"query", "modify", "admin"};
    const auto& question = checks_.at(id).question;
    const auto action = fmt::format("org.xcapd.xcap1.{}", actions.at(static_cast<std::size_t>(question.needs.front())));
    const auto write = [&](sdbus::Message& call) {
        constexpr std::uint32_t allowUserInteraction = 1;
        // The subject is the connection, since a process id can be used again.
        const sdbus::Struct<std::string, bus::Dictionary> subject(
            std::string("system-bus-name"), bus::Dictionary{{"name", sdbus::Variant(question.caller.name)}});
        call << subject << action << Details{{"line", question.line}} << allowUserInteraction << std::to_string(id);
    };
    const auto result = std::make_shared<sdbus::Struct<bool, bool, Details>>();
    const auto done = [this, action, id, result](const sdbus::Error* error) {
        if (error == nullptr) {
            const bool authorized = std::get<0>(*result);
            polkitAnswered(id, authorized ? "" : "polkit does not grant " + action);
            return;
        }
        if (error->getName().ends_with(".NoReply") || error->getName().ends_with(".Timeout")) {
            cancelPolkit(id);
        }
        polkitAnswered(id, fmt::format("polkit gave no verdict on {} ({})", action, error->getMessage()));
    };
    polkit_.call("CheckAuthorization", timeUntil(question.deadline), write, readingInto(result), done);
}

/// `refusal` is empty for a yes.
void Access::polkitAnswered(Id id, const std::string& refusal) {
    if (!checks_.contains(id)) {
        return;
    }
    auto& check = checks_.at(id);
    auto& needs = check.question.needs;
    needs.erase(needs.begin());
    if (!refusal.empty()) {
        conclude(id, denial(check.user, refusal));
    } else if (needs.empty()) {
        conclude(id, std::nullopt);
    } else {
        askPolkit(id);
    }
}

/// Takes down a password dialogue that nothing waits for any more.
void Access::cancelPolkit(Id id) {
    polkit_.call("CancelCheckAuthorization", std::chrono::seconds(1), writing(std::to_string(id)), {},
                 [](const sdbus::Error*) {});
}

void Access::conclude(Id id, std::optional<Failure> refusal) {
    const auto check = std::move(checks_.extract(id).mapped());
    check.question.decided({check.user, std::move(refusal)});
    askPolkitNext(check.question.caller.name, check.question.line);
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
