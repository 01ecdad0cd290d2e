#pragma once

#include "judge.hpp"
#include "run.hpp"
#include "simservs/status.hpp"

#include <xcapclient/error.hpp>

/// The calls on which documents are tried, and what the judge makes of them.
namespace properties::calls {

using judge::Call;
using judge::Names;
using judge::Rule;
using xcapclient::Action;
using xcapclient::ErrorCode;
using xcapclient::Media;
using xcapclient::State;
namespace simservs = xcapclient::simservs;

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

const std::string& elementOf(const Trial& trial);

/// The library's reading.
struct Reading {
    explicit Reading(const std::string& text) : document(simservs::parseDocument(text)), view(document) {}

    [[nodiscard]] xcapclient::Status status(const std::string& subject, Media media = Media::Audio) const {
        return simservs::statusOf(view, simservs::Subject::find(subject), media);
    }

    xcapclient::xml::Document document;
    simservs::View view;
};

/// Nothing where the library refuses with one of `excuses`.
std::optional<std::string> resultOf(const Trial& trial, const std::set<ErrorCode>& excuses);
/// Counts the trials in which `property` had something to judge, so that it cannot pass for want of any.
void forMany(Manner manner, const std::function<bool(Trial&, const Pick&)>& property);

} // namespace properties::calls
