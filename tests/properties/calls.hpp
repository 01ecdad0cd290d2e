#pragma once

#include "judge.hpp"
#include "run.hpp"

/// The calls on which documents are tried, and what the judge makes of them.
namespace properties::calls {

using judge::Call;
using judge::Names;
using judge::Rule;

inline const std::string diversion = "communication-diversion";
inline const std::string incoming = "incoming-communication-barring";
inline const std::string outgoing = "outgoing-communication-barring";
inline const std::vector<std::string> parties{"tel:+15550111", "sip:ann@ims.example", "sip:x@spam.example",
                                              Call().caller};
/// One time in each stretch between the moments that lie ahead.
inline const std::vector<std::string> times{"2080-01-01T00:00:00Z", moments[2], moments[3], moments[4]};

/// Every call that the element's rules can tell apart.
const std::vector<Call>& callsOf(const std::string& element);
/// Null where the element lets the call through.
const Rule* decider(judge::Document& document, const std::string& element, const Call& call);
/// "delivered", "barred", or the target.
std::string fateOf(const Rule* deciding);
void requireOf(const Call& call, bool holds, std::string_view what, const Rule* rule);
/// Whether one of the four conditions of conditional forwarding is among them.
bool hasEvent(const Names& names);

} // namespace properties::calls
