#pragma once

#include "session.hpp"

namespace plugin {

/// A sum of TS 27.007's classes, as Ut's media. Ut has settings for voice and for video, which is synchronous data.
class Classes {
public:
    static constexpr int voice = 1;
    static constexpr int video = 16;

    explicit Classes(int sum) : sum_(sum) {}

    [[nodiscard]] bool has(int classes) const { return (sum_ & classes) != 0; }

    /// Why Ut cannot carry them.
    [[nodiscard]] std::optional<Failure> obstacle() const;

    /// Activates or deactivates a service or group for these classes.
    void change(Session& session, const Call& call, Done done) const;

    /// The call with the option `media`, where it needs one. Only the activation of voice alone looks at `statuses`.
    [[nodiscard]] Call narrow(Call call, const Statuses& statuses) const;

    /// For each class, the active rule that takes its calls. A query answers for both, whatever was asked, because
    /// oFono puts the answer in the place of all that it knew.
    static std::map<int, Status> activeIn(const Statuses& statuses, const std::string& service);

private:
    [[nodiscard]] bool isVoiceAlone() const;

    int sum_;
};

} // namespace plugin
