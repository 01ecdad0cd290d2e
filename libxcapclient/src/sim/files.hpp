#pragma once

#include "sim/apdu.hpp"
#include "sim/sim.hpp"

namespace xcapclient::sim {

struct File {
    enum class Parent { Application, Master };

    std::string_view name;
    std::uint16_t id;
    Parent parent = Parent::Application;
    std::uint8_t shortId = 0; ///< its SFI, where we use one
};

/// TS 102 221 13, TS 31.102 4.2 and TS 31.103 4.2.
namespace ef {
constexpr File dir{"EF_DIR", 0x2F00, File::Parent::Master};
constexpr File iccid{"EF_ICCID", 0x2FE2, File::Parent::Master};
constexpr File ad{"EF_AD", 0x6FAD, File::Parent::Application, 0x03};
constexpr File imsi{"EF_IMSI", 0x6F07, File::Parent::Application, 0x07};
constexpr File ust{"EF_UST", 0x6F38, File::Parent::Application, 0x04};
constexpr File msisdn{"EF_MSISDN", 0x6F40};
constexpr File ext5{"EF_EXT5", 0x6F4E};
constexpr File mbdn{"EF_MBDN", 0x6FC7};
constexpr File ext6{"EF_EXT6", 0x6FC8};
constexpr File mbi{"EF_MBI", 0x6FC9};
constexpr File usimGbabp{"EF_GBABP", 0x6FD6};
constexpr File impi{"EF_IMPI", 0x6F02, File::Parent::Application, 0x02};
constexpr File impu{"EF_IMPU", 0x6F04, File::Parent::Application, 0x04};
constexpr File ist{"EF_IST", 0x6F07, File::Parent::Application, 0x07};
constexpr File isimGbabp{"EF_GBABP", 0x6FD5};
} // namespace ef

/// TS 102 221 8.3: the application that is selected on this channel.
constexpr std::uint16_t currentApplication = 0x7FFF;
constexpr std::uint16_t masterFile = 0x3F00;

/// The first seven bytes of every such application's AID (TS 101 220 annex E).
Bytes aidPrefix(Application application);
bool isUsimAid(ByteView aid);

Command selectById(std::uint16_t id);
Command selectByAid(ByteView aid);
/// The first `size` bytes of a file, which the read itself selects (TS 102 221 8.4.3).
Command readByShortId(const File& file, std::size_t size);

/// What has been learnt of a card's short file identifiers.
enum class ShortIds { Untried, Work, Fail };

/// Reads and writes elementary files. After a file of the master file, the application is no longer the current
/// directory: open it again before using it.
class Files {
public:
    using Judge = std::function<bool(ByteView content)>;

    /// Without `shortIds`, every file is selected.
    explicit Files(ApduSession& session, ShortIds* shortIds = nullptr) : session_(session), shortIds_(shortIds) {}

    [[nodiscard]] const std::string& place() const { return session_.place(); }

    /// A transparent file. With `size` given, its first bytes, at the cost of one command fewer under T=0.
    Response read(const File& file, std::size_t size = 0);
    /// At least the first `size` bytes of a transparent file, or all of a shorter one. That is one command where the
    /// short identifier gives what `fits`. Otherwise it is read() with `selectedSize`.
    Response readQuickly(const File& file, std::size_t size, const Judge& fits, std::size_t selectedSize = 0);
    /// The first record. Empty unless the short identifier gives one.
    Bytes firstRecordQuickly(const File& file);
    /// The first `most` records; none where the file cannot be read.
    std::vector<Bytes> records(const File& file, unsigned most);
    /// Pads `content` to the size of the file.
    Status write(const File& file, Bytes content);

    /// Empty where it cannot be read.
    Bytes iccid();
    /// The AIDs in EF_DIR.
    std::vector<Bytes> applications();

private:
    /// No value where it is not tried.
    std::optional<Response> sendByShortId(const Command& command);
    Response select(const File& file, ApduSession::Fetch fetch);
    Response send(const Command& command, const File& file, ApduSession::Fetch fetch = ApduSession::Fetch::Data);

    ApduSession& session_;
    ShortIds* shortIds_;
};

/// Selects applications by their whole AID, as not every card or modem takes a part of one. It remembers EF_DIR,
/// and reads it again when that no longer fits the card.
class Directory {
public:
    /// Gives no AID where EF_DIR cannot be read.
    using Reader = std::function<std::vector<Bytes>()>;
    using Selector = std::function<bool(ByteView aid)>;

    bool select(ByteView prefix, const Reader& read, const Selector& trySelect);
    /// Whether EF_DIR has been read, and lists no such application.
    [[nodiscard]] bool rulesOut(ByteView prefix) const { return !aids_.empty() && !find(prefix); }

private:
    [[nodiscard]] std::optional<Bytes> find(ByteView prefix) const;

    std::vector<Bytes> aids_;
};

} // namespace xcapclient::sim
