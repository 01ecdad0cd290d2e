#include "xcap/elements.hpp"

#include "simservs/names.hpp"
#include "simservs/view.hpp"

#include <utility>

namespace xcapclient::xcap {
namespace {

using Get = std::function<Reply(const Selector&)>;
using simservs::Element;

/// The commonest first.
constexpr std::array readingOrder{Element::Diversion,
                                  Element::IncomingBarring,
                                  Element::OutgoingBarring,
                                  Element::Waiting,
                                  Element::Oip,
                                  Element::Oir,
                                  Element::Tip,
                                  Element::Tir};
constexpr std::size_t mostRounds = 5;

xml::Node named(std::string_view name) {
    return xml::Node::element("", simservs::ss(name));
}

/// An element comes without the declarations of the root (RFC 4825 8.3).
xml::Node parseElement(const Reply& reply, Element element, const Get& get) {
    xml::ParseOptions options{simservs::usualBindings(), reply.charset};
    try {
        return xml::parse(reply.body, options).root;
    } catch (const Error&) {
        const auto bindings = get(selectorOf(element).namespaces());
        if (!bindings.ok()) {
            throw;
        }
        for (const auto& attribute : xml::parse(bindings.body, {{}, bindings.charset}).root.attributes) {
            if (constexpr std::string_view opening = "xmlns:"; attribute.name.starts_with(opening)) {
                options.assumed.push_back({attribute.name.substr(opening.size()), attribute.value});
            }
        }
    }
    return xml::parse(reply.body, options).root;
}

Elements assemble(const std::map<Element, Reply>& replies, bool haveOneEtag, const Get& get) {
    Elements result;
    auto root = named("simservs");
    for (const auto& [element, reply] : replies) {
        if (reply.ok()) {
            root.children.push_back(parseElement(reply, element, get));
            result.document = reply;
        }
        if (reply.ok() && reply.etag && !haveOneEtag) {
            result.etags.emplace(row(element).name, *reply.etag);
        }
    }
    result.document.etag = haveOneEtag ? result.document.etag : std::nullopt;
    result.document.body = xml::serialise(xml::Document{.root = std::move(root)});
    result.document.charset.clear();
    return result;
}

} // namespace

Selector selectorOf(Element element) {
    return Selector(simservs::simservsSpace).child(named("simservs")).child(named(row(element).name));
}

Elements readElements(const Get& get) {
    constexpr auto count = readingOrder.size();
    std::map<Element, Reply> replies;
    std::optional<std::string> etag;
    std::size_t underEtag = 0; // replies in a row that agree with it
    std::size_t unchanged = 0; // replies in a row that are as in the last round
    for (std::size_t n = 0; n < mostRounds * count; ++n) {
        const auto element = readingOrder.at(n % count);
        auto reply = get(selectorOf(element));
        if ((reply.status == 403 || reply.status == 404) && etag) {
            reply = get(selectorOf(element)); // only one that lasts means that the subscriber lacks the service
        }
        const bool absent = reply.status == 404 || reply.status == 403;
        // Whoever forbids the two commonest forbids this subscriber, so the rest is not asked for.
        const bool hasNone =
            absent && !etag &&
            (n == count - 1 || (n == 1 && reply.status == 403 && replies.begin()->second.status == 403));
        if (hasNone || (!absent && (!reply.ok() || reply.isWebPage()))) {
            return {std::move(reply)};
        }
        if (reply.ok() && std::exchange(etag, reply.etag.value_or("")) != reply.etag) {
            underEtag = 0;
        }
        underEtag += etag.value_or("").empty() ? 0U : 1U;
        const auto before = replies.find(element);
        const bool same = before != replies.end() && before->second.ok() == reply.ok() &&
                          (absent || (before->second.etag == reply.etag && before->second.body == reply.body));
        unchanged = same ? unchanged + 1 : 0;
        replies[element] = std::move(reply);
        if (underEtag == count || unchanged == count - 1) {
            return assemble(replies, underEtag == count, get);
        }
    }
    throw Error(ErrorCode::Conflict, "the server gives only single services, and they kept changing while they were "
                                     "read; try again");
}

} // namespace xcapclient::xcap
