#include "common/subscriber.hpp"

#include "common/error.hpp"
#include "common/file.hpp"

#include <fmt/core.h>

namespace xcapsim {
namespace {

struct SubscriberDraft {
    Subscriber subscriber{.imsi = "001010123456789", .k = hex("465b5ce8b199b49faa5f0a2ee238a6bc")};
    Bytes op;
};

void requireValue(bool acceptable, std::string_view key, std::string_view expected) {
    if (!acceptable) {
        throw UsageError(fmt::format("{} must be {}", key, expected));
    }
}

Bytes parseKey(std::string_view key, std::string_view value) {
    auto bytes = parseHex(value).value_or(Bytes{});
    requireValue(bytes.size() == 16, key, "32 hexadecimal digits");
    return bytes;
}

void addImpus(std::vector<std::string>& impus, std::string_view list) {
    for (const auto& entry : splitAt(list, ',')) {
        const auto uri = trim(entry);
        requireValue((uri.starts_with("sip:") || uri.starts_with("sips:") || uri.starts_with("tel:")) &&
                         uri.size() <= 250,
                     "impu", "a sip: or tel: URI of at most 250 bytes");
        impus.emplace_back(uri);
        requireValue(impus.size() <= 32, "impu", "given at most 32 times");
    }
}

void applyKey(SubscriberDraft& draft, std::string_view key, std::string_view value) {
    auto& subscriber = draft.subscriber;
    if (key == "imsi") {
        requireValue(value.size() >= 7 && value.size() <= 15 && parseNumber(value), key, "7 to 15 digits");
        subscriber.imsi = value;
    } else if (key == "mnc-length") {
        requireValue(value == "2" || value == "3", key, "2 or 3");
        subscriber.mncLength = value == "2" ? 2 : 3;
    } else if (key == "algorithm") {
        requireValue(value == "milenage" || value == "xor", key, "milenage or xor");
        subscriber.algorithm = value == "xor" ? Algorithm::Xor : Algorithm::Milenage;
    } else if (key == "k") {
        subscriber.k = parseKey(key, value);
    } else if (key == "op" || key == "opc") {
        (key == "op" ? draft.op : subscriber.opc) = parseKey(key, value);
        requireValue(draft.op.empty() || subscriber.opc.empty(), "only one of op and opc", "given");
    } else if (key == "impi") {
        requireValue(value.find('@') != std::string_view::npos && value.size() <= 250, key,
                     "user@domain, of at most 250 bytes");
        subscriber.impi = value;
    } else if (key == "impu") {
        addImpus(subscriber.impus, value);
    } else if (key != "sim" || value != "soft") {
        throw UsageError("unknown key; the keys are imsi, mnc-length, algorithm, k, op, opc, impi and impu");
    }
}

Subscriber fillDefaults(SubscriberDraft draft) {
    auto& subscriber = draft.subscriber;
    if (subscriber.opc.empty()) {
        subscriber.opc = deriveOpc(subscriber.k, draft.op.empty() ? hex("cdc202d5123e20f62b6d676ac72cb318") : draft.op);
    }
    if (subscriber.impi.empty()) {
        subscriber.impi = subscriber.imsiImpi();
    }
    if (subscriber.impus.empty()) {
        subscriber.impus = {"sip:" + subscriber.impi};
    }
    return subscriber;
}

} // namespace

std::string Subscriber::homeDomain() const {
    return fmt::format("ims.mnc{:0>3}.mcc{}.3gppnetwork.org", imsi.substr(3, mncLength), imsi.substr(0, 3));
}

Subscriber defaultSubscriber() {
    return fillDefaults({});
}

Subscriber parseSubscriber(std::string_view text, std::string_view fileName) {
    SubscriberDraft draft;
    int number = 0;
    for (const auto& padded : splitAt(text, '\n')) {
        ++number;
        const auto line = trim(padded);
        // A section header is skipped, so that a line of xcapd.conf can be copied as it is.
        if (line.empty() || line[0] == '#' || line[0] == ';' || line[0] == '[') {
            continue;
        }
        try {
            const auto equals = line.find('=');
            requireValue(equals != std::string_view::npos, "a line", "key = value");
            applyKey(draft, trim(line.substr(0, equals)), trim(line.substr(equals + 1)));
        } catch (const UsageError& error) {
            throw UsageError(fmt::format("{}:{}: {}", fileName, number, error.what()));
        }
    }
    return fillDefaults(draft);
}

Subscriber loadSubscriber(const std::string& path) {
    constexpr std::size_t maxSize = 65535;
    return path.empty() ? defaultSubscriber() : parseSubscriber(readWholeFile(path, maxSize), path);
}

} // namespace xcapsim
