#pragma once

#include "report/operation.hpp"
#include "report/pseudonyms.hpp"

namespace xcapclient::report {

/// Makes text safe to post in public. It looks for nothing personal: every word and number is replaced unless it is
/// known to be harmless in its place. Punctuation stays, and the result is ASCII.
class Redactor {
public:
    explicit Redactor(std::string network) : pseudonyms_(std::move(network)) {}

    /// From a user, a card or a server. Only the words of the protocols stay, a time, and a small number.
    std::string foreign(std::string_view text);
    /// One of ours. The words of our own messages stay too, but not in quotes or in a URI.
    std::string message(std::string_view text);
    /// Of an element, a namespace or a header. Only long numbers are replaced.
    std::string name(std::string_view text);

    std::string field(const Field& field);
    /// A line of a trace.
    std::string event(std::string_view layer, std::string_view line);
    std::string header(std::string_view name, std::string_view value);
    /// XML or any other body, with its structure and its faults (markup.cpp).
    std::string markup(std::string_view body);

private:
    enum class Kept { ProtocolWords, OwnWords, OwnWordsAndNumbers, AllWords, ProductNames };

    std::string scan(std::string_view text, Kept kept);
    std::string scanAnew(std::string_view text, Kept kept);
    std::string selector(std::string_view text);
    std::string mmiCode(std::string_view code);
    std::string cardLine(std::string_view line);
    std::string tag(std::string_view text, bool isWellFormed);

    Pseudonyms pseudonyms_;
    std::map<std::pair<Kept, std::string>, std::string> scanned_;
};

} // namespace xcapclient::report
