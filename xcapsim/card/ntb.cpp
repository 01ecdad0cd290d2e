#include "card/ntb.hpp"

#include <set>
#include <stdexcept>

namespace xcapsim::card::mbim {

Bytes encodeNtb(const Datagram& datagram, std::uint16_t sequence) {
    constexpr std::size_t header = 12;
    constexpr std::size_t table = 16;
    const auto field = [](std::size_t value) { return littleEndian(value, 2); };
    const auto size = datagram.packet.size();
    return concat(
        {concat({toBytes("NCMH"), field(header), field(sequence), field(header + table + size), field(header)}),
         concat({toBytes("IPS"), {datagram.session}, field(table), field(0)}),
         concat({field(header + table), field(size), field(0), field(0)}), datagram.packet});
}

std::vector<Datagram> decodeNtb(const Bytes& block) try {
    const auto field = [&block](std::size_t at) {
        return static_cast<std::size_t>(fromLittleEndian(slice(block, at, 2)));
    };
    if (toText(slice(block, 0, 4)) != "NCMH") {
        return {};
    }
    std::vector<Datagram> datagrams;
    std::set<std::size_t> seen;
    for (auto table = field(10); table != 0 && seen.insert(table).second; table = field(table + 6)) {
        if (toText(slice(block, table, 3)) != "IPS") {
            continue;
        }
        const auto end = table + field(table + 4);
        for (auto entry = table + 8; entry < end && field(entry) != 0 && field(entry + 2) != 0; entry += 4) {
            datagrams.push_back({block[table + 3], slice(block, field(entry), field(entry + 2))});
        }
    }
    return datagrams;
} catch (const std::out_of_range&) {
    return {};
}

} // namespace xcapsim::card::mbim
