#pragma once

#include "simservs/edit.hpp"
#include "simservs/status.hpp"

#include <xcapclient/error.hpp>

/// Short spellings of simservs documents. The elements and their order are those of TS 24.604, TS 24.611 and RFC 4745.
namespace xcapclient::simservs::sample {

using Text = const std::string&;

inline std::string tag(Text name, Text content, Text attributes = "") {
    return "<" + name + attributes + ">" + content + "</" + name + ">";
}

inline const std::string off = "<rule-deactivated/>";
inline const std::string busy = "<busy/>";
inline const std::string noAnswer = "<no-answer/>";
inline const std::string notReachable = "<not-reachable/>";
inline const std::string notRegistered = "<not-registered/>";
inline const std::string others = "<ocp:other-identity/>";
inline const std::string audio = "<media>audio</media>";
inline const std::string video = "<media>video</media>";
inline const std::string night = "<cp:validity><cp:from>2030-01-01T22:00:00Z</cp:from>"
                                 "<cp:until>2030-01-02T06:00:00Z</cp:until></cp:validity>";
inline const std::string someday = "<cp:validity><cp:from>2090-01-01T22:00:00Z</cp:from>"
                                   "<cp:until>2090-01-02T06:00:00Z</cp:until></cp:validity>";
inline const std::string bar = "<allow>false</allow>";
inline const std::string allow = "<allow>true</allow>";
inline const std::string enabled = " active='true'";
inline const std::string disabled = " active='false'";

inline std::string to(Text target, Text flags = "") {
    return tag("forward-to", tag("target", target) + flags);
}

inline std::string only(Text identity) {
    return tag("cp:identity", "<cp:one id='" + identity + "'/>");
}

inline std::string allBut(Text identity, Text more = "") {
    return tag("cp:identity", tag("cp:many", "<cp:except id='" + identity + "'/>" + more));
}

inline std::string timer(Text seconds) {
    return tag("NoReplyTimer", seconds);
}

inline std::string rule(Text id, Text conditions, Text actions = "") {
    return tag("cp:rule", tag("cp:conditions", conditions) + (actions.empty() ? "" : tag("cp:actions", actions)),
               " id='" + id + "'");
}

inline std::string diversion(Text rules, Text attributes = enabled, Text settings = "") {
    return tag("communication-diversion", settings + tag("cp:ruleset", rules), attributes);
}

inline std::string incoming(Text rules, Text attributes = enabled) {
    return tag("incoming-communication-barring", tag("cp:ruleset", rules), attributes);
}

inline std::string outgoing(Text rules, Text attributes = enabled) {
    return tag("outgoing-communication-barring", tag("cp:ruleset", rules), attributes);
}

inline std::string oir(Text attributes, Text behaviour = "") {
    return tag("originating-identity-presentation-restriction",
               behaviour.empty() ? "" : tag("default-behaviour", "presentation-" + behaviour), attributes);
}

inline xml::Document document(Text content) {
    return parseDocument(tag("simservs", content,
                             " xmlns='http://uri.etsi.org/ngn/params/xml/simservs/xcap'"
                             " xmlns:cp='urn:ietf:params:xml:ns:common-policy'"
                             " xmlns:ocp='urn:oma:xml:xdm:common-policy' xmlns:v='urn:example:vendor'"));
}

/// "Code: message", or "no error".
template <typename Function>
std::string errorOf(const Function& function) {
    try {
        function();
    } catch (const Error& error) {
        return std::string(name(error.code())) + ": " + error.what();
    }
    return "no error";
}

} // namespace xcapclient::simservs::sample
