#pragma once

#include "card/apdu.hpp"
#include "card/files.hpp"

namespace xcapsim::card {

/// What one logical channel has selected (TS 102 221 8.4), and the commands that work on it. They throw
/// StatusWordError.
class Selection {
public:
    explicit Selection(FileSystem& files) : files_(&files), directory_(&files.master) {}

    /// TS 102 221 11.1.17: a channel that is opened from this one starts in its directory.
    Selection branch() const;
    File& directory() const { return *directory_; }
    /// The active application, or null.
    File* application() const { return application_; }

    /// TS 102 221 11.1.1. A error leaves the selection as it was.
    const File& select(const Command& command);
    /// Reading gives all that there is from the offset, or the whole record; the caller applies Le.
    Bytes readBinary(const Command& command, bool pinSatisfied);
    Bytes readRecord(const Command& command, bool pinSatisfied);
    void updateBinary(const Command& command, bool pinSatisfied);
    void updateRecord(const Command& command, bool pinSatisfied);
    /// Makes the move of a READ RECORD in next or previous mode count, once the record is really delivered.
    void advanceRecord(const Command& command);

private:
    File* findById(std::uint16_t id) const;
    File* findByPath(File* start, const Bytes& path) const;
    File* findByName(const Command& command) const;
    File* find(const Command& command) const;
    File& elementaryFile(unsigned sfi, Structure structure);
    std::pair<File&, std::size_t> locateBytes(const Command& command);
    std::size_t recordNumber(const Command& command) const;

    FileSystem* files_;
    File* directory_;
    File* application_ = nullptr;
    File* file_ = nullptr;
    /// 0 while the record pointer is not set.
    std::size_t record_ = 0;
};

} // namespace xcapsim::card
