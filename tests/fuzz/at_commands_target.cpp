#include "at/interpreter.hpp"
#include "targets.hpp"

#include <nlohmann/json.hpp>

namespace xcapclient::fuzz {
namespace {

/// All that the interpreter says when `input` arrives in pieces of `step` bytes.
std::string atTranscript(std::string_view input, std::size_t step, unsigned& calls) {
    using namespace xcapctl;
    // The daemon gives back what it was last given, so that the input also comes back as a server's text.
    std::string target = "tel:+1";
    const auto daemon = [&](const Call& call) {
        ++calls;
        if (call.options && call.options->contains("password")) {
            throw Failure("Password", "wrong");
        }
        if (call.options && call.options->contains("target")) {
            target = std::get<std::string>(call.options->at("target"));
        }
        const Json status{{"state", "active"}, {"target", target}};
        return std::string_view(call.method) == "Mmi" ? Json{{"cfu", status}} : status;
    };
    std::string output;
    const auto source = input.size() % 2 == 0 ? at::Interpreter::Source::Port : at::Interpreter::Source::Script;
    at::Interpreter interpreter(
        source, daemon, [&output](std::string_view bytes) { output += bytes; }, [](std::string_view) {});
    for (std::size_t offset = 0; offset < input.size(); offset += step) {
        interpreter.receive(input.substr(offset, step));
    }
    return output;
}

} // namespace

bool atCommands(std::string_view input) {
    const std::string content(input.substr(0, 1000));
    const auto constant = xcapctl::at::quote(content);
    require(std::ranges::all_of(constant, [](char byte) { return byte >= ' ' && byte <= '~'; }),
            "a string constant is visible ASCII");
    require(xcapctl::at::parseLine("+XCAP=" + constant).at(0).text(0) == content, "a string constant reads back");

    unsigned calls = 0;
    require(atTranscript(input, input.size(), calls) == atTranscript(input, 1, calls),
            "how the bytes arrive makes no difference");
    return calls > 0;
}

} // namespace xcapclient::fuzz
