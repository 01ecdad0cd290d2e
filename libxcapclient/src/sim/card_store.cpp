#include "sim/card_store.hpp"

#include "text/text.hpp"

#include <fmt/format.h>

namespace xcapclient::sim {
namespace {

constexpr std::string_view cardFormat = "xcapd card 1\n";
constexpr std::size_t largestCardFile = 64 * std::size_t{1024};

std::string_view keyOf(Application application) {
    return application == Application::Usim ? "usim" : "isim";
}

std::string_view yesOrNo(bool value) {
    return value ? "yes" : "no";
}

std::string withLastLine(std::string_view content) {
    return fmt::format("{}end {}\n", content, fingerprint(asBytes(content)));
}

std::string linesOf(std::string_view application, const ApplicationFiles& files) {
    std::string lines = fmt::format("{}.partial {}\n", application, yesOrNo(files.partial));
    const auto add = [&](std::string_view key, ByteView content) {
        if (!content.empty()) {
            lines += fmt::format("{}.{} {}\n", application, key, toHex(content));
        }
    };
    add("subject", files.subject.data);
    add("services", files.serviceTable);
    add("administrative", files.administrative);
    for (const auto& record : files.numbers) {
        add("number", record);
    }
    for (const auto& record : files.extensions) {
        add("extension", record);
    }
    return lines;
}

void takeFileLine(std::string_view key, std::string_view value, ApplicationFiles& files) {
    const auto content = fromHex(value).value_or(Bytes());
    if (key == "partial") {
        files.partial = value == "yes";
    } else if (key == "subject") {
        files.subject.data = content;
    } else if (key == "services") {
        files.serviceTable = content;
    } else if (key == "administrative") {
        files.administrative = content;
    } else if (key == "number") {
        files.numbers.push_back(content);
    } else if (key == "extension") {
        files.extensions.push_back(content);
    }
}

void takeCardLine(std::string_view key, std::string_view value, StoredCard& card) {
    if (key == "iccid") {
        card.files.iccid = fromHex(value).value_or(Bytes());
    } else if (key == "impi-from-imsi") {
        card.impiFollowsImsi = value == "yes";
    } else if (key == "needs-le") {
        card.needsLe = value == "yes";
    }
    for (const auto application : {Application::Usim, Application::Isim}) {
        const auto prefix = fmt::format("{}.", keyOf(application));
        if (key == "sim-app" && value == keyOf(application)) {
            card.simApp = application;
        } else if (key.starts_with(prefix)) {
            auto& files = card.files.of(application);
            takeFileLine(key.substr(prefix.size()), value, files ? *files : files.emplace());
        }
    }
}

} // namespace

CardStore::CardStore(const std::string& directory, const std::string& line, WarningSink warn)
    : file_(directory, line + ".card", "what was read from the card", std::move(warn)) {}

std::optional<StoredCard> CardStore::load() const {
    const auto file = file_.read(largestCardFile).value_or("");
    const auto content = std::string_view(file).substr(0, file.rfind("end "));
    if (!content.starts_with(cardFormat) || file != withLastLine(content)) {
        return std::nullopt;
    }
    StoredCard card;
    for (const auto line : text::split(content.substr(cardFormat.size()), '\n')) {
        if (const auto space = line.find(' '); space != std::string_view::npos) {
            takeCardLine(line.substr(0, space), line.substr(space + 1), card);
        }
    }
    return card;
}

void CardStore::save(const StoredCard& card) const {
    auto content =
        fmt::format("{}iccid {}\nsim-app {}\nimpi-from-imsi {}\n", cardFormat, toHex(card.files.iccid),
                    card.simApp ? keyOf(*card.simApp) : std::string_view("auto"), yesOrNo(card.impiFollowsImsi));
    if (card.needsLe) {
        content += fmt::format("needs-le {}\n", yesOrNo(*card.needsLe));
    }
    if (card.files.usim) {
        content += linesOf(keyOf(Application::Usim), *card.files.usim);
    }
    if (card.files.isim) {
        content += linesOf(keyOf(Application::Isim), *card.files.isim);
    }
    if (const auto file = withLastLine(content); file != file_.read(largestCardFile)) {
        static_cast<void>(file_.writeOrWarn(file));
    }
}

void CardStore::discard() const {
    static_cast<void>(file_.writeOrWarn(""));
}

} // namespace xcapclient::sim
