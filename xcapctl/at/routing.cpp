#include "at/routing.hpp"

#include "at/services.hpp"
#include "service_name.hpp"

#include <algorithm>
#include <fmt/format.h>

namespace xcapctl::at {
namespace {

bool isAmong(std::string_view name, std::initializer_list<std::string_view> names) {
    return std::ranges::count(names, name) > 0;
}

bool isUtCode(std::string_view code) {
    return !code.empty() && (std::ranges::count(simservs::services, code, &simservs::Service::mmiCode) > 0 ||
                             std::ranges::count(simservs::groups, code, &simservs::Group::mmiCode) > 0);
}

/// TS 22.030 6.5. Not ours: a number, *31#number, USSD, and the codes for the phone and the card, such as **04*PIN.
bool dialsUtService(std::string_view dialled) {
    const auto start = dialled.find_first_not_of("*#");
    if (start == 0 || start > 2 || dialled.find('#', start) != dialled.size() - 1) {
        return false;
    }
    const auto fields = text::split(dialled.substr(start, dialled.size() - 1 - start), '*');
    if (fields[0] == "03") { // a new password
        return fields.size() == 1 || fields[1].empty() || isUtCode(fields[1]);
    }
    return isUtCode(fields[0]);
}

bool isOurs(const Piece& piece) {
    if (piece.name == "D") {
        return dialsUtService(piece.operand);
    }
    if (isAmong(piece.name, {"+CLCK", "+CPWD"})) {
        auto facility = piece.operand.substr(0, piece.operand.find(','));
        std::erase_if(facility, [](char byte) { return byte == '=' || byte == '"'; });
        return facility.empty() || facility == "?" || isBarringFacility(facility);
    }
    return isAmong(piece.name, {"E", "Q", "V", "Z", "&F", "+CMEE", "+CCFC", "+CCFCU", "+CLIR", "+COLR", "+XCAP",
                                "+CCWA", "+CLIP", "+COLP"});
}

/// After these the modem's port would no longer take commands, from us or from xcapd.
bool breaksThePort(const Piece& piece) {
    const std::string_view operand = piece.operand;
    const bool sets = operand.starts_with('=') && operand != "=?";
    if (piece.name == "D") { // TS 27.007 10.2.1.1
        const auto code = operand.substr(operand.starts_with('T') || operand.starts_with('P') ? 1 : 0, 4);
        return isAmong(code, {"*99#", "*99*", "*98#", "*98*"});
    }
    if (piece.name == "S3" || piece.name == "S4") {
        return sets && text::parseUnsigned(operand.substr(1)) != (piece.name == "S3" ? 13U : 10U);
    }
    return piece.name == "O" || (piece.name == "+CGDATA" && operand != "=?") ||
           (sets && isAmong(piece.name, {"+CMUX", "+IPR", "+ICF"}));
}

Step stepFor(const Piece& piece) {
    if (breaksThePort(piece)) {
        throw Failure("NotSupported", piece.name + " is not passed on: the modem's port must go on taking commands as "
                                                   "it does now; use another of its ports");
    }
    if (!isOurs(piece)) {
        return {{{.text = piece.text, .dials = isAmong(piece.name, {"D", "A", "+CDU"})}}, std::nullopt};
    }
    const auto instruction = parseLine(piece.text).at(0);
    if (piece.name == "Z" || piece.name == "&F") {
        // The empty command leaves the modem set up again, as xcapd expects it.
        return {{{.text = piece.text}, {}}, instruction};
    }
    // Their <n> switches the modem's reports during calls. One that makes no calls has none, and refuses.
    if (isAmong(piece.name, {"+CCWA", "+CLIP", "+COLP"}) && isAmong(instruction.text(0), {"0", "1"})) {
        return {{{.text = fmt::format("{}={}", piece.name, instruction.text(0)), .mayRefuse = true}}, instruction};
    }
    return {{}, instruction};
}

} // namespace

std::vector<Step> stepsWithoutModem(std::string_view body) {
    std::vector<Step> steps;
    for (auto& instruction : parseLine(body)) {
        steps.push_back({{}, std::move(instruction)});
    }
    return steps;
}

std::vector<Step> stepsWithModem(std::string_view body) {
    std::vector<Step> steps;
    for (const auto& piece : splitLine(body)) {
        steps.push_back(stepFor(piece));
    }
    return steps;
}

} // namespace xcapctl::at
