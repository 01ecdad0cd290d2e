#pragma once

#include "simservs/request.hpp"
#include "simservs/view.hpp"
#include "xml/xml.hpp"

#include <optional>
#include <set>
#include <string>

namespace xcapclient::simservs {

enum class Deactivation { Rule, Service };
enum class ExceptStyle { Auto, Many, Pair };

/// What becomes of a rule whose list is erased. Each is what is left where the server refuses the one before.
enum class ErasedList {
    RuleGoes, ///< only where the server is known to take new rules
    Emptied,
    Stays, ///< the rule is just switched off
};

/// The settings that bear on an edit.
struct Policy {
    Deactivation deactivation = Deactivation::Rule;
    bool createRules = true;
    ExceptStyle exceptStyle = ExceptStyle::Auto;
    bool cfnlFollowsCfnrc = false;
    std::optional<NumberStyle> numberStyle; ///< left out: as the server's numbers are
    std::string homeDomain;
    ErasedList erasedList = ErasedList::RuleGoes;
    bool videoMayFollow = false; ///< switching a video rule off is enough, even under a live rule for all media
    // How numbers are spelt where the server refuses them as its own are.
    bool international = false; ///< a national number gets its country code
    bool followsDomains = true; ///< they have the host and the phone-context of the document's, not the home domain
    // What a rule of one's own does without, where the server will not have it.
    bool appendOwnRules = false;    ///< it need not go before rules that are off
    bool setOwnRulesApart = true;   ///< it gets times where it would otherwise be read as a service's rule
    std::set<std::string> spared{}; ///< foreign rules that a group leaves on, since the server will not let them go
};

/// The document with the request carried out, and as little else changed as can be. Applying it to its own result
/// changes nothing. Throws InvalidArgs, NotProvisioned, BadResponse, or Rejected where another rule would defeat the
/// request.
xml::Document edit(xml::Document document, const Request& request, const Policy& policy, const LineFacts& facts = {});

/// The services that the request switches. IR.92 2.3 has cfnl switched together with cfnrc.
std::vector<const Service*> switchedBy(const Request& request, const Policy& policy);

} // namespace xcapclient::simservs
