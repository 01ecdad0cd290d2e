#pragma once

#include "simservs/builder.hpp"
#include "simservs/edit.hpp"
#include "simservs/view.hpp"

namespace xcapclient::simservs {

/// Switches one forwarding or barring service on, in place. For a deactivation, it only writes the settings.
class Activation {
public:
    Activation(xml::Document& document, const Service& service, const Request& request, const Policy& policy,
               const LineFacts& facts);

    /// Why the service cannot be activated, if it has no rule and none may be created.
    [[nodiscard]] std::optional<std::string_view> obstacle() const;
    [[nodiscard]] bool provisioned() const { return chosen_ != nullptr; }
    /// Of the document as it was before run().
    [[nodiscard]] const View& view() const { return view_; }

    /// Once only.
    void run();

private:
    [[nodiscard]] const Rule* choose() const;
    [[nodiscard]] const Rule* chooseForwarding() const;
    [[nodiscard]] bool switchesOn() const { return request_.action == Action::Activate; }
    [[nodiscard]] bool wantsPair() const;
    [[nodiscard]] std::string spell(const Address& address, std::string_view held) const;
    [[nodiscard]] std::string target(const Rule* rule) const;
    [[nodiscard]] std::vector<std::string> list(const Rule* rule) const;
    [[nodiscard]] std::size_t placeForNewRule() const;
    [[nodiscard]] std::string unusedId(const std::string& stem) const;
    [[nodiscard]] xml::Node barringHalf(std::span<const Media> media) const;

    // In own_rule.cpp.
    [[nodiscard]] Rule readRule(const xml::Node& node) const;
    [[nodiscard]] bool standsAsAService() const;
    [[nodiscard]] std::optional<Period> ownPeriod() const;
    [[nodiscard]] std::size_t placeForOwnRule(const Rule& own) const;
    void checkOwnName() const;
    void checkPairBarsAllOthers() const;
    xml::Node ownRuleNode(const std::optional<Period>& period);
    void writeOwnRule();
    void endStandingRules(const Rule& until);
    void endTimedRules();

    xml::Node& nodeOf(const Rule& rule);
    void insertRule(std::size_t position, xml::Node rule);
    [[nodiscard]] bool concerns(const Rule& rule) const;
    void wakeElement();
    void updateLiveVariants();
    void setAction(xml::Node& node, const Rule* rule);
    void fill(xml::Node& node, const Rule* rule);
    void editChosen();
    void create();

    xml::Document& document_;
    const Service& service_;
    const Request& request_;
    const Policy& policy_;
    const View view_;
    const Section& section_;
    const Builder builder_;
    const Spelling spelling_;
    const std::vector<Media> media_;         ///< of a new rule
    const std::optional<std::string> ownId_; ///< of the timed or narrowed rule, where one is made
    const Rule* chosen_;
    bool timerInRule_ = false;
};

} // namespace xcapclient::simservs
