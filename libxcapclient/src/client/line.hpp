#pragma once

#include "client/subscription.hpp"
#include "simservs/explain.hpp"
#include "simservs/status.hpp"

#include <functional>
#include <xcapclient/client.hpp>

namespace xcapclient {

/// What every call has in common: its context, the check of the card, and the record of how the line fared.
class [[gnu::visibility("hidden")]] Client::Line {
public:
    using Work = std::function<void(client::Subscription&, const Context&)>;

    explicit Line(Configuration configuration);

    /// Checks which card is in, brings the bearer up, runs `work`, and records how that went.
    void run(const Call& call, const Work& work);
    /// The same without the bearer.
    void runOffline(const Call& call, const Work& work);

    /// Reads the document.
    client::OutlinePtr read(const Call& call);
    /// Makes a change, or rehearses it.
    client::Receipt transact(client::Subscription& subscription, const Context& context, client::Intent intent,
                             const Options& options);

    /// A query or a change.
    simservs::Report perform(const simservs::Request& request, const Call& call);
    void perform(const simservs::PasswordChange& change, const Call& call);
    std::vector<Step> check(const Call& call);
    Explanation explain(const simservs::Question& question, const Call& call);
    Status restore(std::string_view backup, const Options& options, const Call& call);
    std::string get(const xcap::Selector& selector, const Call& call);
    void write(const xcap::Write& write, const Options& options, const Call& call);
    void setIdentities(const std::vector<std::string>& uris, const Call& call);
    void reset();

    [[nodiscard]] const LineInfo& info() const { return info_; }

private:
    client::Subscription& enter(const Context& context);
    void leave() noexcept;
    void note(const simservs::Outline& document);

    Configuration configuration_;
    std::unique_ptr<sim::Sim> sim_;
    std::string cardId_;
    std::unique_ptr<client::Subscription> subscription_;
    LineInfo info_;
};

} // namespace xcapclient
