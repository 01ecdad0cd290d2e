#include "trial.hpp"

#include <algorithm>
#include <fmt/ranges.h>
#include <map>
#include <utility>

namespace properties {
namespace {

using Texts = std::vector<std::string>;
using xcapclient::Action;
using xcapclient::Media;

const Texts diversion{"cfu", "cfb", "cfnr", "cfnrc", "cfnl"};
const Texts incoming{"icb", "icb-roaming", "acr", "icb-except", "icb-from"};
const Texts outgoing{"ocb", "ocb-intl", "ocb-intl-exhc", "ocb-intl-roaming"};
const Texts switches{"oip", "oir", "tip", "tir", "cw"};

void replaceAll(std::string& text, const std::string& before, const std::string& after) {
    for (auto at = text.find(before); at != std::string::npos; at = text.find(before, at + after.size())) {
        text.replace(at, before.size(), after);
    }
}

/// Writes documents with the prefixes s, c and o, and respells those at the end.
class Author {
public:
    Author(const Pick& pick, Manner manner) : pick_(pick), manner_(manner) {}

    std::string document(const Texts& focus) {
        Texts elements;
        for (const std::string name : {"originating", "terminating"}) {
            elements.push_back(element(name + "-identity-presentation", ""));
            elements.push_back(
                element(name + "-identity-presentation-restriction",
                        oneOf({"", "<s:default-behaviour>presentation-restricted</s:default-behaviour>",
                               "<s:default-behaviour>presentation-not-restricted</s:default-behaviour>"})));
        }
        elements.push_back(element("communication-waiting", ""));
        const auto timer = oneOf({"", "<s:NoReplyTimer>25</s:NoReplyTimer>"});
        elements.push_back(element("communication-diversion", timer + ruleset(diversion, focus)));
        elements.push_back(element("incoming-communication-barring", ruleset(incoming, focus)));
        elements.push_back(element("outgoing-communication-barring", ruleset(outgoing, focus)));
        std::rotate(elements.begin(), elements.begin() + static_cast<long>(pick_(elements.size())), elements.end());
        elements.push_back(oneOf({"", "<s:extensions><v:plan v:tier='gold'>A &amp; B</v:plan></s:extensions>"}));

        const auto gap = oneOf({"", "\n  ", "<!-- note -->"});
        std::string text = "<s:simservs xmlns:s='http://uri.etsi.org/ngn/params/xml/simservs/xcap' "
                           "xmlns:c='urn:ietf:params:xml:ns:common-policy' xmlns:v='urn:example:vendor'>";
        for (const auto& each : elements) {
            text += each.empty() ? "" : gap + each;
        }
        text += "</s:simservs>";
        for (auto left = manner_ == Manner::Sloppy ? pick_(4) : 0; left > 0; --left) {
            misplace(text);
        }
        return respelt(text);
    }

    std::string oneOf(const Texts& texts) { return texts.at(pick_(texts.size())); }
    bool oneIn(std::size_t times) { return pick_(times) == times - 1; }

private:
    std::string element(const std::string& name, const std::string& content) {
        if (pick_(6) == 0) {
            return "";
        }
        const auto active = oneOf({"", " active='true'", " active='false'", " active='1'", " active='0'", ""});
        return fmt::format("<s:{0}{1}>{2}</s:{0}>", name, active, content);
    }

    std::string ruleset(const Texts& services, const Texts& focus) {
        const auto count = pick_(services == focus ? 7 : 3);
        std::string rules;
        for (std::size_t index = 0; index < count; ++index) {
            rules += services == diversion ? forwardingRule() : barringRule(services == incoming);
            rules += oneOf({"", "", "\n", "<!-- between -->"});
        }
        return count == 0 && !oneIn(2) ? "" : "<c:ruleset>" + rules + "</c:ruleset>";
    }

    std::string forwardingRule() {
        const auto conditions = oneOf({"", "<s:busy/>", "<s:no-answer/>", "<s:not-reachable/>", "<s:not-registered/>",
                                       "<s:busy/>", "<s:no-answer/>", "<s:anonymous/>", "<s:busy/><v:weekend/>"});
        const auto target = oneOf({"tel:+15550101", "sip:+15550102@ims.example;user=phone", "sip:box@ims.example", ""});
        const auto flags = oneOf({"", "<s:notify-caller>false</s:notify-caller>",
                                  "<s:reveal-identity-to-target>not-reveal-GRUU</s:reveal-identity-to-target>"});
        const auto action = fmt::format("<s:forward-to><s:target>{}</s:target>{}</s:forward-to>", target, flags);
        const auto narrowed = conditions + narrowing(conditions);
        const bool hasTimer = manner_ == Manner::Sloppy && conditions == "<s:no-answer/>" && oneIn(3);
        const auto all = narrowed + (hasTimer ? "<s:NoReplyTimer>25</s:NoReplyTimer>" : "") + variant();
        return rule(all, oneIn(8) ? "" : action);
    }

    std::string barringRule(bool isIncoming) {
        const auto allow = [](bool value) { return fmt::format("<s:allow>{}</s:allow>", value); };
        const auto listed = "<c:identity>" + entries("one") + "</c:identity>";
        const auto shared = variant();
        if (isIncoming && oneIn(6) && !std::exchange(paired_, true)) {
            const auto first = rule(listed + shared, allow(true));
            return first + rule("<o:other-identity xmlns:o='urn:oma:xml:xdm:common-policy'/>" + shared, allow(false));
        }
        const auto conditions =
            isIncoming ? oneOf({"", "<s:roaming/>", "<s:anonymous/>", listed, listed,
                                "<c:identity><c:many>" + entries("except") + "</c:many></c:identity>",
                                "<c:identity><c:many domain='spam.example'/></c:identity>", "<v:weekend/>"})
                       : oneOf({"", "<s:international/>", "<s:international-exHC/>", "<s:roaming/><s:international/>",
                                "<s:international-exHC/><s:roaming/>", "<s:roaming/>", "<v:weekend/>"});
        const auto narrowed = conditions + narrowing(conditions);
        const bool oftenAllows = conditions == listed || manner_ != Manner::Plain;
        return rule(narrowed + shared, oneIn(10) ? "" : allow(oneIn(oftenAllows ? 3 : 10)));
    }

    /// Further conditions, which make the rule foreign.
    std::string narrowing(const std::string& conditions) {
        if (manner_ == Manner::Plain) {
            return "";
        }
        const auto callers = conditions.find("identity") == std::string::npos && oneIn(6)
                                 ? "<c:identity>" + entries("one") + "</c:identity>"
                                 : "";
        std::string periods;
        for (auto left = oneIn(3) ? 1 + pick_(2) : 0; left > 0; --left) {
            const auto first = pick_(moments.size() - 1);
            const auto last = first + 1 + pick_(moments.size() - 1 - first);
            periods += fmt::format("<c:from>{}</c:from><c:until>{}</c:until>", moments.at(first), moments.at(last));
        }
        return callers + (periods.empty() ? "" : "<c:validity>" + periods + "</c:validity>");
    }

    /// Moves an attribute, or all elements of one name, to another namespace or to none.
    void misplace(std::string& text) {
        const auto name = oneOf({"c:ruleset", "c:rule", "c:conditions", "c:actions", "c:identity", "c:one",
                                 "c:validity", "c:until", "s:forward-to", "s:target", "s:allow", "s:rule-deactivated",
                                 "s:busy", "s:anonymous", "s:media", "active", "id"});
        if (name.find(':') == std::string::npos) {
            const auto* attribute = name == "active" ? "active" : "id";
            return replaceAll(text, fmt::format(" {}=", attribute),
                              fmt::format(" xmlns:w='urn:ietf:params:xml:ns:common-policy' w:{}=", attribute));
        }
        const auto [prefix, declaration] = std::vector<std::pair<std::string, std::string>>{
            {name.starts_with('c') ? "s:" : "c:", ""},
            {"o:", " xmlns:o='urn:oma:xml:xdm:common-policy'"},
            {"", " xmlns=''"}}.at(pick_(3));
        const auto moved = prefix + name.substr(2);
        for (const char end : {' ', '/', '>'}) {
            replaceAll(text, fmt::format("<{}{}", name, end), fmt::format("<{}{}{}", moved, declaration, end));
        }
        replaceAll(text, "</" + name + ">", "</" + moved + ">");
    }

    std::string entries(const std::string& name) {
        return fmt::format(fmt::runtime(oneOf({"<c:{0} id='tel:+15550111'/>", "<c:{0} id='sip:ann@ims.example'/>",
                                               "<c:{0} id='tel:+15550111'/><c:{0} id='sip:ann@ims.example'/>"})),
                           name);
    }

    std::string variant() {
        const auto media = oneOf({"", "", "", "<s:media>audio</s:media>", "<s:media>video</s:media>",
                                  "<s:media>audio</s:media><s:media>video</s:media>"});
        return media + oneOf({"", "<s:rule-deactivated/>"});
    }

    /// Some ids are those that a client might choose for a new rule, and say nothing about what the rule does.
    std::string rule(const std::string& conditions, std::string action) {
        const Texts misleading{"cfu", "cfnr", "cfb", "icb", "cfu-2", "ocb", "icb-except"};
        const auto id =
            rules_ % 2 == 1 && rules_ / 2 < misleading.size() ? misleading[rules_ / 2] : fmt::format("rule{}", rules_);
        ++rules_;
        action += oneOf({"", "", "", "<v:tone>2</v:tone>"});
        const auto part = [this](const char* name, const std::string& content) {
            return content.empty() && !oneIn(2) ? "" : fmt::format("<c:{0}>{1}</c:{0}>", name, content);
        };
        const auto first = part("conditions", conditions);
        return fmt::format("<c:rule id='{}'>{}{}</c:rule>", id, first, part("actions", action));
    }

    std::string respelt(std::string text) {
        const std::map<std::string, std::string> prefixes{{"s", oneOf({"", "ss"})}, {"c", oneOf({"cp", "p"})}};
        for (const auto& [from, to] : prefixes) {
            const auto qualified = to.empty() ? "" : to + ":";
            for (const auto& [before, after] : {std::pair{"<" + from + ":", "<" + qualified},
                                                {"</" + from + ":", "</" + qualified},
                                                {"xmlns:" + from + "=", to.empty() ? "xmlns=" : "xmlns:" + to + "="}}) {
                replaceAll(text, before, after);
            }
        }
        return text;
    }

    const Pick& pick_;
    Manner manner_;
    std::size_t rules_ = 0;
    bool paired_ = false;
};

bool among(const Texts& texts, const std::string& text) {
    return std::ranges::count(texts, text) > 0;
}

void drawSubject(Trial& trial, const Texts& family, Author& author) {
    trial.subject = author.oneOf(family);
    trial.services = {trial.subject};
    const bool barring = family == incoming || family == outgoing;
    if (family == diversion && author.oneIn(5)) {
        const bool all = author.oneIn(2);
        trial.subject = all ? "all-forwarding" : "conditional-forwarding";
        trial.services = {diversion.begin() + (all ? 0 : 1), diversion.end()};
    } else if (barring && trial.action == Action::Deactivate && author.oneIn(5)) {
        trial.subject = family == incoming ? "incoming-barring" : "outgoing-barring";
        trial.services = family;
    }
    if (trial.subject == "cfnrc" && trial.policy.cfnlFollowsCfnrc) {
        trial.services.emplace_back("cfnl");
    }
}

void drawOptions(Trial& trial, const Texts& family, Author& author) {
    auto& options = trial.options;
    const bool takesList = trial.subject == "icb-except" || trial.subject == "icb-from";
    if (family != switches && author.oneIn(3)) {
        options.media = author.oneIn(2) ? Media::Video : Media::Audio;
    }
    if (trial.action == Action::Deactivate) {
        options.erase = (family == diversion || takesList) && author.oneIn(3);
        options.perCall = (trial.subject == "oir" || trial.subject == "tir") && author.oneIn(2);
        return;
    }
    if (family == diversion && !author.oneIn(4)) {
        options.target = author.oneOf({"tel:+15550199", "sip:a&b@ims.example", "tel:+15550101"});
    }
    if (family == diversion && author.oneIn(4)) {
        options.flags[author.oneOf({"notify-caller", "notify-served-user", "reveal-identity-to-caller"})] =
            author.oneIn(2);
    }
    if (among(trial.services, "cfnr") && author.oneIn(2)) {
        options.timer = 10;
    }
    if (takesList && !author.oneIn(4)) {
        options.identities = author.oneIn(2) ? Texts{"sip:ann@ims.example", "tel:+15550111"}
                                             : Texts{author.oneOf({"sip:bob@ims.example", "tel:+15550111"})};
    }
}

} // namespace

Trial Trial::draw(const Pick& pick, Manner manner) {
    using namespace xcapclient::simservs;
    Author author(pick, manner);
    const auto family = std::vector{diversion, incoming, diversion, incoming, outgoing, switches}.at(
        pick(manner == Manner::Plain ? 6 : 5));
    Trial trial{.action = author.oneIn(3) ? Action::Deactivate : Action::Activate,
                .policy = {.deactivation = author.oneIn(3) ? Deactivation::Service : Deactivation::Rule,
                           .createRules = !author.oneIn(6),
                           .exceptStyle = static_cast<ExceptStyle>(pick(3)),
                           .cfnlFollowsCfnrc = author.oneIn(4),
                           .homeDomain = "ims.example"}};
    // A rule may go only where it can be made again.
    trial.policy.erasedList = static_cast<ErasedList>(trial.policy.createRules ? pick(3) : 1 + pick(2));
    drawSubject(trial, family, author);
    drawOptions(trial, family, author);
    trial.document = author.document(family);
    return trial;
}

std::string Trial::appliedTo(const std::string& text) const {
    namespace simservs = xcapclient::simservs;
    const auto request = simservs::Request::make(action, subject, options);
    return xcapclient::xml::serialise(simservs::edit(simservs::parseDocument(text), request, policy));
}

std::string Trial::describe() const {
    auto text = fmt::format("{} {} {}", action == Action::Activate ? "activate" : "deactivate", subject,
                            options.target.value_or(""));
    for (const auto& identity : options.identities.value_or(Texts())) {
        text += " " + identity;
    }
    for (const auto& [flag, value] : options.flags) {
        text += fmt::format(" {}={}", flag, value);
    }
    if (options.rule) {
        text += fmt::format(" rule={} anonymous={} start={} end={} callers={}", *options.rule, options.anonymous,
                            options.start.value_or(""), options.end.value_or(""),
                            fmt::join(options.callers.value_or(Texts()), ","));
    }
    const auto* media = !options.media ? "any" : *options.media == Media::Video ? "video" : "audio";
    return text + fmt::format(" media={} timer={} erase={} per-call={}; deactivate={} create-rules={} except-style={} "
                              "follows={} erased-list={}\nbefore: {}",
                              media, options.timer.value_or(0), options.erase, options.perCall,
                              static_cast<int>(policy.deactivation), policy.createRules,
                              static_cast<int>(policy.exceptStyle), policy.cfnlFollowsCfnrc,
                              static_cast<int>(policy.erasedList), document);
}

} // namespace properties
