#include "simservs/conventions.hpp"

#include <algorithm>
#include <set>

namespace xcapclient::simservs {
namespace {

/// The targets that are telephone numbers; where there are none, those on the barring lists.
std::vector<std::string_view> numbersIn(const View& view) {
    std::vector<std::string_view> uris;
    const auto note = [&uris](std::string_view uri) {
        if (numberStyle(uri)) {
            uris.push_back(uri);
        }
    };
    std::ranges::for_each(view[Element::Diversion].rules, note, &Rule::target);
    if (uris.empty()) {
        for (const auto& rule : view[Element::IncomingBarring].rules) {
            std::ranges::for_each(rule.identities, note);
        }
    }
    return uris;
}

/// The domain on which all of `uris` that have this part agree, or else `otherwise`.
std::string commonDomain(std::span<const std::string_view> uris, std::string_view (*part)(std::string_view),
                         std::string_view otherwise) {
    std::set<std::string_view> values;
    std::ranges::transform(uris, std::inserter(values, values.end()), part);
    values.erase("");
    // A context of digits says where one number is, and would move ours there.
    return std::string(values.size() == 1 && !values.begin()->starts_with('+') ? *values.begin() : otherwise);
}

/// A short code has no international form, so it shows nothing.
bool areInternational(std::span<const std::string_view> uris, std::string_view country) {
    bool any = false;
    for (const auto uri : uris) {
        const auto number = *dialledNumber(uri);
        if (number.starts_with('+')) {
            any = true;
        } else if (internationalForm(number, country)) {
            return false;
        }
    }
    return any;
}

} // namespace

Spelling spellingIn(const View& view, const Policy& policy) {
    const auto uris = numbersIn(view);
    const auto models = policy.followsDomains ? std::span(uris) : std::span<const std::string_view>();
    const auto isSip = [](std::string_view uri) { return numberStyle(uri) == NumberStyle::Sip; };
    const auto style = !uris.empty() && std::ranges::all_of(uris, isSip) ? NumberStyle::Sip : NumberStyle::Tel;
    const auto country = view.facts().country;
    return {policy.numberStyle.value_or(style), commonDomain(models, sipHost, policy.homeDomain),
            commonDomain(models, phoneContext, policy.homeDomain),
            policy.international || areInternational(uris, country) ? country : std::string_view()};
}

std::vector<Media> usualMedia(const View& view, Element element) {
    std::set<std::vector<Media>> named;
    for (const auto& section : view) {
        if (section.element == element || view[element].rules.empty()) {
            std::ranges::transform(section.rules, std::inserter(named, named.end()), &Rule::media);
        }
    }
    if (named.contains({})) {
        return {};
    }
    for (auto media : {std::vector{Media::Audio}, std::vector{Media::Audio, Media::Video}}) {
        if (named.contains(media)) {
            return media;
        }
    }
    return {};
}

} // namespace xcapclient::simservs
