#pragma once

#include <ctime>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

struct _xmlSchema;

/// A reading of simservs documents (TS 24.604 4.9.1, TS 24.611 4.9.1) on libxml2. It uses nothing of the library.
namespace properties::judge {

using Names = std::set<std::string>;

struct Call {
    Names facts;                                      ///< the conditions that hold for it, its media among them
    std::string caller = "sip:stranger@else.example"; ///< empty: unknown, so no identity condition holds (RFC 4745 7.1)
    std::time_t at = 0;
};

/// Of an xs:dateTime with an offset.
std::time_t timeOf(const std::string& text);

struct Rule {
    enum class Action { None, Forward, Bar, Allow };

    std::string id;
    std::string service; ///< of a standing rule; empty for a timed or foreign one
    std::string owner;   ///< the service whose standing or timed rule it is
    bool marked = false; ///< rule-deactivated
    bool live = false;   ///< unmarked, in an active element
    Names conditions;    ///< "one" and "many" stand for the two kinds of identity list
    Names namedMedia;
    Names media;           ///< those that a call must have
    bool fallback = false; ///< it forwards, after a rule of the same service and media
    Names list;
    std::string domain;
    std::vector<std::time_t> times; ///< from, until, from, until…
    Action action = Action::None;
    bool obscure = false; ///< its only action is a vendor's, so it is foreign, and may forward or bar
    std::map<std::string, std::string> forwardTo;
    std::string content;                   ///< all but rule-deactivated
    std::multiset<std::string> extensions; ///< the vendor's elements in it

    [[nodiscard]] std::string target() const;
    [[nodiscard]] bool acts() const;
    [[nodiscard]] bool holdsAt(std::time_t time) const;
    [[nodiscard]] bool matches(const Call& call) const;
};

struct Element {
    bool active = false;
    std::map<std::string, std::string> settings; ///< NoReplyTimer, default-behaviour
    std::vector<Rule> rules;
    std::string content;

    [[nodiscard]] const Rule* find(const std::string& id) const;
    /// The rule that forwards or bars the call. Null where it goes through.
    [[nodiscard]] const Rule* forwards(const Call& call) const;
    [[nodiscard]] const Rule* bars(const Call& call) const;
};

struct Document {
    explicit Document(const std::string& text);

    std::map<std::string, Element> elements; ///< every child of the root, by local name
    std::size_t comments = 0;
    std::size_t misplaced = 0; ///< elements in the wrong one of the standards' namespaces, or in none
};

struct Service {
    std::string element;
    Names conditions;
};

const std::map<std::string, Service>& services();

class Schema {
public:
    explicit Schema(const std::string& path);

    /// Empty for a valid document.
    [[nodiscard]] std::string complaint(const std::string& text) const;

private:
    std::shared_ptr<_xmlSchema> schema_;
};

} // namespace properties::judge
