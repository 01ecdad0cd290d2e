#include "simservs/edit.hpp"
#include "simservs/indexed_document.hpp"
#include "simservs/status.hpp"
#include "targets.hpp"

namespace xcapclient::fuzz {
namespace {

void roundTrip(const xml::Document& document) {
    const auto written = xml::serialise(document);
    bool stable = false;
    accepts({}, [&] { stable = xml::serialise(xml::parse(written)) == written; });
    require(stable, "what is written reads back the same");
    xml::indented(document.root);
}

void editAndJudge(const xml::Document& document, const simservs::Request& request, const simservs::Policy& policy) {
    accepts({ErrorCode::BadResponse, ErrorCode::InvalidArgs, ErrorCode::NotProvisioned, ErrorCode::Rejected}, [&] {
        const simservs::IndexedDocument after(simservs::parseDocument(xml::serialise(edit(document, request, policy))));
        const bool active = statusOf(after.view(), request.subject).state == State::Active;
        require(active == (request.action == Action::Activate), "an edit gives the state that was asked for");

        const simservs::IndexedDocument before(document);
        roundTrip(before.withPartsFrom(after, before.differences(after)));
    });
}

/// The size of the input picks the request, so that the input stays a plain document.
void useAsSimservs(const xml::Document& document, std::size_t choice) {
    allStatuses(simservs::View(document));
    const std::array<std::pair<std::string_view, Options>, 6> activations{{
        {"cfu", {.target = "+15550109"}},
        {"cfnr", {.target = "+15550109", .timer = 5, .flags = {{"notify-served-user", true}}}},
        {"icb-except", {}},
        {"icb-from", {.identities = std::vector<std::string>{"+15550109"}}},
        {"icb", {}},
        {"oir", {}},
    }};
    const auto& [service, options] = activations.at(choice % activations.size());
    const bool variant = choice / activations.size() % 2 == 1;
    const simservs::Policy policy{.exceptStyle = variant ? simservs::ExceptStyle::Pair : simservs::ExceptStyle::Auto};
    editAndJudge(document, simservs::Request::make(Action::Activate, service, options), policy);
    const bool erase = variant && (options.target || options.identities);
    editAndJudge(document, simservs::Request::make(Action::Deactivate, service, {.erase = erase}), policy);
}

} // namespace

bool xmlDocuments(std::string_view input) {
    accepts({ErrorCode::BadResponse}, [input] { roundTrip(xml::parse(input, {.charset = "ISO-8859-1"})); });
    return accepts({ErrorCode::BadResponse}, [input] {
        const auto document = simservs::parseDocument(input);
        roundTrip(document);
        useAsSimservs(document, input.size());
    });
}

} // namespace xcapclient::fuzz
