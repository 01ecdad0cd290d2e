#include "report/report.hpp"

#include "report/redactor.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <array>
#include <fmt/format.h>
#include <sys/utsname.h>
#include <utility>

namespace xcapclient::report {
namespace {

constexpr std::string_view reportOpening = R"(xcapd report 1
# Identities, numbers, names, keys and free text are replaced. Equal things are still equal.
# Of a request's headers, only those that differ from the last request's are shown.
# "= BODY FIRST COUNT" stands for lines of an earlier body. scripts/replay plays the server's side.
)";

/// Takes off a byte order mark, and narrows UTF-16. Returns the words for what it has found.
std::string takeEncoding(std::string& body) {
    const bool littleEndian = body.starts_with("\xFF\xFE") || (body.size() > 1 && body[1] == '\0' && body[0] != '\0');
    const bool bigEndian = body.starts_with("\xFE\xFF") || body.starts_with('\0');
    if (!littleEndian && !bigEndian) {
        const bool hasMark = body.starts_with("\xEF\xBB\xBF");
        body.erase(0, hasMark ? 3 : 0);
        return hasMark ? " utf-8 bom" : "";
    }
    const bool hasMark = body.starts_with("\xFF\xFE") || body.starts_with("\xFE\xFF");
    std::string narrow;
    for (std::size_t at = hasMark ? 2 : 0; at + 1 < body.size(); at += 2) {
        const auto low = body[at + (bigEndian ? 1 : 0)];
        narrow += body[at + (bigEndian ? 0 : 1)] == '\0' && static_cast<unsigned char>(low) < 0x80 ? std::string(1, low)
                                                                                                   : "\u00FF";
    }
    body = std::move(narrow);
    return fmt::format(" utf-16-{}{}", bigEndian ? "be" : "le", hasMark ? " bom" : "");
}

/// "| " and a line. A server may send a document on one, so that is broken, with "+ ", before each tag with attributes.
std::vector<std::string> piecesOf(std::string body) {
    std::ranges::replace(body, '\t', ' ');
    std::vector<std::string> pieces;
    for (const auto line : text::split(body, '\n')) {
        pieces.emplace_back("| ");
        for (std::size_t at = 0; at < line.size(); ++at) {
            const bool tagFollowsTag = at > 0 && line.substr(at - 1).starts_with("><");
            if (tagFollowsTag && line.substr(std::min(line.find_first_of(" >", at), line.size())).starts_with(' ')) {
                pieces.emplace_back("+ ");
            }
            pieces.back() += line[at];
        }
    }
    return pieces;
}

Fields deviceOf(const Setup& setup) {
    using enum Field::Trust;
    utsname system{};
    uname(&system);
    const std::string_view kernel = static_cast<const char*>(system.release);
    return {{"xcapd", XCAPD_VERSION, Harmless},
            {"libraries", setup.libraries, Harmless},
            {"kernel",
             fmt::format("{} {}", kernel.substr(0, kernel.find_first_not_of("0123456789.")),
                         static_cast<const char*>(system.machine)),
             Harmless},
            {"modem", setup.modem.empty() ? "not known" : setup.modem, Names},
            {"operator", text::isDigits(setup.network) ? setup.network : "not known", Harmless}};
}

Fields settingsOf(const Setup& setup) {
    constexpr std::array secret{"apn-password", "digest-password", "header", "k", "op", "opc", "pin", "proxy"};
    constexpr std::array ourWords{
        "after-403",     "algorithm",    "auth",       "cfnl-follows-cfnrc", "create-rules", "deactivate",
        "default-route", "except-style", "gba",        "pause-data",         "search",       "sim-app",
        "target-style",  "verify",       "verify-bsf", "verify-xcap",        "write"};
    Fields fields;
    for (const auto& [key, value] : setup.keys) {
        const bool isSecret = std::ranges::count(secret, key) != 0;
        const auto shown = key == "sim" ? value.reveal().substr(0, value.reveal().find(':')) : value.reveal();
        const bool isOurs = key == "sim" || std::ranges::count(ourWords, key) != 0;
        fields.push_back({std::string(key), std::string(isSecret ? Secret::mask : shown),
                          isOurs ? Field::Trust::Message : Field::Trust::Foreign});
    }
    return fields;
}

Fields findingsOf(const std::vector<Step>& steps) {
    Fields fields;
    for (const auto& step : steps) {
        fields.push_back({fmt::format("{} {}", step.ok ? "ok" : "FAIL", step.name), step.text, Field::Trust::Message});
        for (const auto& sentence : step.calls) {
            fields.push_back({"calls", sentence, Field::Trust::Message});
        }
    }
    return fields;
}

class Writer {
public:
    explicit Writer(const std::string& network) : redactor_(network) {}

    void section(const std::string& title, const Fields& content = {}) {
        text += fmt::format("\n[{}]\n", title);
        fields(content);
    }

    void fields(const Fields& fields) {
        for (const auto& field : fields) {
            line(fmt::format("{}: {}", field.key, redactor_.field(field)));
        }
    }

    void operation(const Operation& operation) {
        using enum Field::Trust;
        section(fmt::format("operation {}", operation.number));
        fields({{"time", formatTime(operation.time), Harmless}, {"call", operation.call.method, Harmless}});
        fields(operation.call.fields);
        for (const auto& each : operation.events) {
            event(each);
        }
        if (operation.leftOut > 0) {
            line(fmt::format("left out: {} lines, for want of room", operation.leftOut));
        }
        fields(operation.results);
        if (const auto& error = operation.failure) {
            fields({{"outcome", fmt::format("{} {}", name(error->code()), name(error->reason())), Harmless},
                    {"message", error->what(), Message}});
        } else {
            line("outcome: ok");
        }
    }

    std::string text{reportOpening};

private:
    void line(std::string_view content) {
        text += text::printable(content.substr(0, content.find_last_not_of(" \r") + 1)) + '\n';
    }

    void event(const Operation::Event& event) {
        const auto lines = text::split(event.text, '\n');
        const auto time = static_cast<double>(event.time.count()) / 1000;
        line(fmt::format("{:7.3f} {:6} {}", time, event.layer, redactor_.event(event.layer, lines.front())));
        const bool isRequest = lines.front().starts_with("> ");
        for (const auto each : std::span(lines).subspan(1)) {
            const auto colon = event.layer == "http" ? each.find(':') : std::string_view::npos;
            if (colon == std::string_view::npos) {
                line("        # " + redactor_.message(each));
                continue;
            }
            const std::string name(each.substr(0, colon));
            auto value = redactor_.header(name, text::trim(each.substr(colon + 1)));
            // The count and the digest change with each request, and tell nothing.
            const auto lasting = name == "Authorization" ? value.substr(0, value.find(", uri=")) +
                                                               (value.find("auts=") == std::string::npos ? "" : "auts")
                                                         : value;
            if (isRequest && std::exchange(requestHeaders_[name], lasting) == lasting && !name.starts_with("If-")) {
                if (name != "Authorization") {
                    continue;
                }
                value = "as before";
            }
            line(fmt::format("        : {}: {}", redactor_.name(name), value));
        }
        if (event.body) {
            body(event.body->text());
        }
    }

    /// The documents of one report differ in a few lines, so each is given by way of the most similar one before it.
    void body(std::string content) {
        const bool isCut = content.size() >= Operation::longestBody;
        const auto encoding = takeEncoding(content);
        const auto lines = piecesOf(redactor_.markup(content));
        std::size_t model = 0;
        std::size_t head = 0;
        std::size_t tail = 0;
        for (std::size_t index = 0; index < bodies_.size(); ++index) {
            const auto [sameHead, sameTail] = sharedEnds(lines, bodies_[index]);
            if ((sameHead + sameTail > 4 || sameHead == lines.size()) && sameHead + sameTail > head + tail) {
                std::tie(model, head, tail) = std::tuple(index, sameHead, sameTail);
            }
        }
        line(fmt::format("        body {}{}{}", bodies_.size() + 1, encoding, isCut ? " cut" : ""));
        if (head > 0) {
            line(fmt::format("        = {} 1 {}", model + 1, head));
        }
        for (const auto& each : std::span(lines).subspan(head, lines.size() - head - tail)) {
            line("        " + each);
        }
        if (tail > 0) {
            line(fmt::format("        = {} {} {}", model + 1, bodies_[model].size() - tail + 1, tail));
        }
        bodies_.push_back(lines);
    }

    Redactor redactor_;
    std::map<std::string, std::string> requestHeaders_;
    std::vector<std::vector<std::string>> bodies_;
};

} // namespace

std::string write(const Setup& setup, const Journal::Operations& operations) {
    Writer writer(setup.network);
    writer.section("device", deviceOf(setup));
    writer.section("configuration", settingsOf(setup));
    writer.section("doctor", findingsOf(setup.doctor));
    for (const auto& operation : operations) {
        writer.operation(*operation);
    }
    writer.section("end");
    return std::move(writer.text);
}

} // namespace xcapclient::report
