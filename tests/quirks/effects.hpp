#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

namespace quirks {

/// A rule, with its spelling taken away.
struct Rule {
    std::string id;
    /// Sorted and joined by spaces, without media and rule-deactivated. An identity is "many" or "one".
    std::string conditions;
    std::set<std::string> media;
    /// It is for video calls alone. One that names audio too is so only beside a rule for voice.
    bool video = false;
    /// It forwards, after a rule with the same conditions and media.
    bool fallback = false;
    /// The service is active, the rule is not deactivated, and it forwards or bars.
    bool inEffect = false;
    /// The target, or the identities. A number is only its digits.
    std::string parties;
    std::string allow;
    /// The ends of its validity, to the second and without a zone.
    std::string from;
    std::string until;
    /// It is not deactivated, and allows every call.
    bool allowsAll = false;

    bool operator==(const Rule&) const = default;
};

struct Service {
    /// For a service without rules.
    bool on = false;
    std::vector<Rule> rules;
    std::set<std::string> timers;

    bool operator==(const Service&) const = default;
};

/// What a stored document does, read with libxml2 and with none of the client's code.
struct Effects {
    explicit Effects(const std::string& document);

    /// By element name.
    std::map<std::string, Service> services;
    /// Each element and attribute of another namespace, with its place and text.
    std::multiset<std::string> foreign;

    bool operator==(const Effects&) const = default;
};

/// The digits of a telephone number in any spelling, with the country code 1 for a leading 0;
/// any other URI as it is.
std::string partyOf(std::string_view uri);

} // namespace quirks
