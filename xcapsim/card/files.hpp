#pragma once

#include "common/bytes.hpp"

#include <list>

namespace xcapsim::card {

enum class Structure { Directory, Transparent, Records };
/// Nobody can present the administrator's key to this card.
enum class Access { Always, Pin, Administrator };
enum class Application { None, Usim, Isim };

constexpr std::uint16_t masterFileId = 0x3F00;
/// TS 102 221 8.3: stands for the ADF of the channel's application.
constexpr std::uint16_t currentAdfId = 0x7FFF;
/// TS 101 220 annex E, in hexadecimal.
constexpr std::string_view usimAidPrefix = "a0000000871002";

/// EF_GBABP.
constexpr std::uint16_t bootstrapFileId(Application application) {
    return application == Application::Usim ? 0x6FD6 : 0x6FD5;
}

/// The MF, an ADF or an EF (TS 102 221 8.2).
struct File {
    std::uint16_t id = 0;
    Structure structure = Structure::Directory;
    /// Short file identifier; 0 for none.
    std::uint8_t sfi = 0;
    Access read = Access::Always;
    Access update = Access::Administrator;
    /// Records follow each other.
    Bytes content;
    std::size_t recordLength = 0;

    Application application = Application::None;
    Bytes aid;
    std::list<File> children;

    std::size_t recordCount() const { return content.size() / recordLength; }
    /// Null where there is none.
    File* child(std::uint16_t childId);
    /// TS 102 221 11.1.1.3.
    Bytes fcp(bool pinEnabled) const;
};

struct FileSystem {
    File master;
    std::vector<File> applications;
};

} // namespace xcapsim::card
