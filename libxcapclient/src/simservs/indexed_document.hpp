#pragma once

#include "simservs/view.hpp"

#include <map>
#include <set>
#include <string>

namespace xcapclient::simservs {

/// A piece of a document that can change by itself. Changes are planned, checked and undone part by part.
struct Part {
    enum class Kind {
        Active,  ///< the service element being there, and its `active`
        Setting, ///< its NoReplyTimer or default-behaviour
        Rule,
        Order, ///< of its rules
        Rest,  ///< whatever else is in it
    };

    Element element;
    Kind kind;
    std::string name; ///< of a Setting: the local name; of a Rule: its id, made unique

    auto operator<=>(const Part&) const = default;
};

using Parts = std::set<Part>;

/// Whether `stored` is `written`, as a server may respell it. rule-deactivated is left aside.
bool sameParties(const std::vector<std::string>& written, const std::vector<std::string>& stored,
                 std::string_view country);
bool sameConditions(const Rule& written, const Rule& stored);

/// A document, cut into parts.
class IndexedDocument {
public:
    /// A rule that `model` has under another id is known by that id, since some servers rename what they are sent.
    explicit IndexedDocument(xml::Document document, const LineFacts& facts = {},
                             const IndexedDocument* model = nullptr);
    /// One that was made from `model`.
    IndexedDocument(xml::Document document, const IndexedDocument* model)
        : IndexedDocument(std::move(document), model->view().facts(), model) {}
    IndexedDocument(const IndexedDocument&) = delete;
    IndexedDocument& operator=(const IndexedDocument&) = delete;

    [[nodiscard]] const xml::Document& document() const { return document_; }
    [[nodiscard]] const View& view() const { return view_; }

    /// Null where this document does not have it.
    [[nodiscard]] const Rule* rule(const Part& part) const;
    /// The names of an element's rules, in order.
    [[nodiscard]] const std::vector<std::string>& order(Element element) const;
    [[nodiscard]] bool has(const Part& part) const { return texts_.contains(part); }

    /// The parts whose text differs, prefixes and padding aside.
    [[nodiscard]] Parts differences(const IndexedDocument& other) const;

    /// Whether this document has the meaning that `written` gave to `part`. A server may respell a number, and add
    /// flags and elements of its own.
    [[nodiscard]] bool meansSameAs(const IndexedDocument& written, const Part& part) const;

    /// Whether `part` is a rule that is on here and off in `other`, or the reverse, and means the same otherwise.
    [[nodiscard]] bool isSwitched(const IndexedDocument& other, const Part& part) const;

    /// The same for two documents without differences().
    [[nodiscard]] std::size_t hash() const;

    /// Whether the rules that stand in another order than in `other` could ever decide a call differently for it.
    [[nodiscard]] bool orderMatters(const IndexedDocument& other, Element element) const;

    /// This document, with `parts` as they are in `source`.
    [[nodiscard]] xml::Document withPartsFrom(const IndexedDocument& source, const Parts& parts) const;

private:
    void nameRules(const Section& section, const IndexedDocument* model);
    void cut(const Section& section);
    [[nodiscard]] std::vector<std::string> sharedOrder(const IndexedDocument& other, Element element) const;
    void copyRules(xml::Node& element, Element which, const IndexedDocument& source, const Parts& parts) const;

    xml::Document document_;
    View view_;
    std::map<Part, std::string> texts_;
    std::map<Part, const Rule*> rules_;
    std::array<std::vector<std::string>, elements.size()> orders_;
};

} // namespace xcapclient::simservs
