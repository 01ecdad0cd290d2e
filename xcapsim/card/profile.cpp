#include "card/profile.hpp"

#include "card/apdu.hpp"
#include "common/error.hpp"

#include <algorithm>

namespace xcapsim::card {
namespace {

Bytes padded(Bytes bytes, std::size_t length) {
    bytes.resize(std::max(length, bytes.size()), 0xFF);
    return bytes;
}

/// Two digits to a byte, the first in the low nibble, filled up with F.
Bytes swappedDigits(std::string digits, std::size_t length) {
    digits.resize(2 * length, 'f');
    for (std::size_t i = 0; i < digits.size(); i += 2) {
        std::swap(digits[i], digits[i + 1]);
    }
    return hex(digits);
}

/// TS 31.102 4.2.2: the first nibble holds the type of identity and the parity.
Bytes imsiContent(const std::string& imsi) {
    return padded(lengthValue(swappedDigits((imsi.size() % 2 == 1 ? "9" : "1") + imsi, imsi.size() / 2 + 1)), 9);
}

Bytes serviceTable(const std::vector<std::size_t>& services, std::size_t length) {
    Bytes table(length);
    for (const auto service : services) {
        table.at((service - 1) / 8) |= static_cast<std::uint8_t>(1U << ((service - 1) % 8));
    }
    return table;
}

File transparentFile(std::uint16_t id, std::uint8_t sfi, Access read, Bytes content,
                     Access update = Access::Administrator) {
    return {id, Structure::Transparent, sfi, read, update, std::move(content)};
}

/// As on issued cards, the records are longer than their content and the last one is unused.
File recordFile(std::uint16_t id, std::uint8_t sfi, Access read, std::size_t length, std::vector<Bytes> records,
                Access update = Access::Administrator) {
    File file{id, Structure::Records, sfi, read, update, {}, length};
    records.emplace_back();
    for (const auto& record : records) {
        file.recordLength = std::max(file.recordLength, record.size());
    }
    for (const auto& record : records) {
        file.content = concat({file.content, padded(record, file.recordLength)});
    }
    return file;
}

void addService(File& adf, std::uint16_t tableId, std::size_t service) {
    auto& table = adf.child(tableId)->content;
    table = exclusiveOr(table, serviceTable({service}, table.size()));
}

/// The service tables say whether there is GBA_U, and EF_GBABP is there with it.
void addGba(File& adf, std::uint16_t tableId, std::size_t service) {
    addService(adf, tableId, service);
    adf.children.push_back(
        transparentFile(bootstrapFileId(adf.application), 0, Access::Pin, padded({}, 200), Access::Pin));
}

/// TS 31.102 4.2.26: a name, then the number with its type (TS 24.008 10.5.4.7).
Bytes diallingRecord(std::string_view name, std::uint8_t type, const std::string& digits) {
    return concat(
        {padded(toBytes(name), 16), lengthValue(concat({{type}, swappedDigits(digits, (digits.size() + 1) / 2)}))});
}

Bytes msisdnRecord(std::uint8_t type, const std::string& digits) {
    if (digits.empty() || digits.size() > 20 || digits.find_first_not_of("0123456789") != std::string::npos) {
        throw UsageError("the card's number must be 1 to 20 digits, perhaps after a +");
    }
    return diallingRecord("Me", type, digits);
}

std::vector<Bytes> msisdnRecords(const Switches& switches) {
    constexpr std::uint8_t unknown = 0x81;
    constexpr std::uint8_t international = 0x91;
    constexpr std::uint8_t national = 0xA1;
    std::vector<Bytes> records(switches.on("second-msisdn") ? 1 : 0);
    if (const auto digits = switches.value("national-msisdn")) {
        records.push_back(msisdnRecord(national, digits->empty() ? "5555550100" : *digits));
    } else if (switches.on("msisdn") || switches.on("unflagged-msisdn") || switches.on("second-msisdn")) {
        const auto given = switches.value("msisdn").value_or("");
        const auto number = given.empty() ? "+15555550100" : given;
        const bool plus = number.starts_with('+');
        records.push_back(msisdnRecord(plus && !switches.on("unflagged-msisdn") ? international : unknown,
                                       number.substr(plus ? 1 : 0)));
    }
    return records;
}

/// TS 31.102 4.2.60 and 4.2.62. A fax mailbox comes first, so that only EF_MBI leads to the right record.
void addMailboxes(File& adf, std::string number) {
    constexpr std::size_t mailboxNumbers = 47;
    const std::uint8_t type = number.starts_with('+') ? 0x91 : 0x81;
    number.erase(0, number.starts_with('+') ? 1 : 0);
    if (number.empty() || number.size() > 20 || number.find_first_not_of("0123456789*#") != std::string::npos) {
        throw UsageError("the voicemail number must be 1 to 20 of the digits, * and #, perhaps after a +");
    }
    std::ranges::replace(number, '*', 'a');
    std::ranges::replace(number, '#', 'b');
    addService(adf, 0x6F38, mailboxNumbers);
    const std::vector records{diallingRecord("Fax", 0x91, "15555550198"), diallingRecord("Voicemail", type, number)};
    adf.children.push_back(recordFile(0x6FC7, 0, Access::Pin, 30, records, Access::Pin));            // EF_MBDN
    adf.children.push_back(recordFile(0x6FC9, 0, Access::Pin, 4, {Bytes{2, 1, 0, 0}}, Access::Pin)); // EF_MBI
}

File makeUsim(const Subscriber& subscriber, const Switches& switches) {
    constexpr std::size_t msisdn = 21;
    constexpr std::size_t gsmAccess = 27;
    constexpr std::size_t packetSwitchedDomain = 33;
    const auto mncLength = switches.on("stale-ef-ad") ? 5 - subscriber.mncLength : subscriber.mncLength;
    File adf{.id = currentAdfId, .application = Application::Usim, .aid = hex("a0000000871002ffffffff8900000100")};
    adf.children = {
        transparentFile(0x6F07, 0x07, Access::Pin, imsiContent(subscriber.imsi)),                        // EF_IMSI
        transparentFile(0x6FAD, 0x03, Access::Always, bigEndian(mncLength, 4)),                          // EF_AD
        transparentFile(0x6F38, 0x04, Access::Pin, serviceTable({gsmAccess, packetSwitchedDomain}, 12)), // EF_UST
    };
    if (!switches.on("no-msisdn")) {
        addService(adf, 0x6F38, msisdn);
        adf.children.push_back(
            recordFile(0x6F40, 0, Access::Pin, 30, msisdnRecords(switches), Access::Pin)); // EF_MSISDN
    }
    if (const auto number = switches.value("voicemail")) {
        addMailboxes(adf, number->empty() ? "+15555550199" : *number);
    }
    if (switches.on("short-ad")) {
        adf.child(0x6FAD)->content.pop_back();
    }
    if (switches.on("gba-u")) {
        addGba(adf, 0x6F38, 68);
    }
    return adf;
}

File makeIsim(const Subscriber& subscriber, const Switches& switches) {
    const auto text = [&switches](std::string_view value) {
        return switches.on("blank-isim") ? Bytes{} : tlv(0x80, toBytes(switches.on("empty-isim") ? "" : value));
    };
    const auto domain = subscriber.impi.substr(subscriber.impi.rfind('@') + 1);
    std::vector<Bytes> impus;
    impus.reserve(subscriber.impus.size());
    for (const auto& impu : subscriber.impus) {
        impus.push_back(text(impu));
    }
    File adf{.id = currentAdfId, .application = Application::Isim, .aid = hex("a0000000871004ffffffff8900000100")};
    adf.children = {
        transparentFile(0x6F02, 0x02, Access::Pin, padded(text(subscriber.impi), 128)), // EF_IMPI
        transparentFile(0x6F03, 0x05, Access::Pin, padded(text(domain), 64)),           // EF_DOMAIN
        recordFile(0x6F04, 0x04, Access::Pin, 128, impus),                              // EF_IMPU
        transparentFile(0x6FAD, 0x03, Access::Always, {0, 0, 0}),                       // EF_AD
        transparentFile(0x6F07, 0x07, Access::Pin, serviceTable({}, 1)),                // EF_IST
    };
    if (switches.on("gba-u")) {
        addGba(adf, 0x6F07, 2);
    }
    return adf;
}

/// TS 102 221 11.1.1.4.8: a file that was given no short identifier of its own has the low five bits of its id.
void renumberShortIds(File& directory, const Switches& switches) {
    for (auto& file : directory.children) {
        if (switches.on("no-sfi")) {
            file.sfi = 0;
        } else if (switches.on("other-sfi") && file.sfi != 0) {
            file.sfi = static_cast<std::uint8_t>(file.id & 0x1FU);
        }
    }
}

} // namespace

std::string iccidOf(const Subscriber& subscriber) {
    auto digits = "89" + subscriber.imsi + std::string(16 - subscriber.imsi.size(), '0');
    int sum = 0;
    for (std::size_t i = 0; i < digits.size(); ++i) {
        const int weighted = (digits[i] - '0') * (i % 2 == 0 ? 1 : 2);
        sum += weighted / 10 + weighted % 10;
    }
    return digits + std::to_string((10 - sum % 10) % 10);
}

Bytes iccidContent(const std::string& iccid) {
    return swappedDigits(iccid, 10);
}

FileSystem personalise(const Profile& profile, const Switches& switches) {
    FileSystem files{.master = {.id = masterFileId}, .applications = {makeUsim(profile.subscriber, switches)}};
    if (profile.isim) {
        auto& list = files.applications;
        list.insert(switches.on("isim-first") ? list.begin() : list.end(), makeIsim(profile.subscriber, switches));
    }
    std::vector<Bytes> directory;
    for (const auto& adf : files.applications) {
        const auto label = toBytes(adf.application == Application::Usim ? "USIM" : "ISIM");
        directory.push_back(tlv(0x61, concat({tlv(0x4F, adf.aid), tlv(0x50, label)})));
    }
    files.master.children = {
        recordFile(0x2F00, 0x1E, Access::Always, 38, directory),                                  // EF_DIR
        transparentFile(0x2FE2, 0x02, Access::Always, iccidContent(iccidOf(profile.subscriber))), // EF_ICCID
        transparentFile(0x2F05, 0x05, Access::Always, toBytes("en"), Access::Pin),                // EF_PL
    };
    renumberShortIds(files.master, switches);
    for (auto& adf : files.applications) {
        renumberShortIds(adf, switches);
    }
    return files;
}

} // namespace xcapsim::card
