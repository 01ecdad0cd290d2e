#include "card/selection.hpp"

#include <algorithm>

namespace xcapsim::card {
namespace {

enum class SelectBy : std::uint8_t {
    Id = 0x00,
    ChildDirectory = 0x01,
    Parent = 0x03,
    Name = 0x04,
    PathFromMaster = 0x08,
    PathFromHere = 0x09
};
enum class Occurrence { First, Last, Next, Previous };
enum class RecordMode { Next = 2, Previous = 3, Absolute = 4 };

constexpr unsigned endSession = 0x40;

std::uint16_t fileIdAt(const Bytes& data, std::size_t offset) {
    return static_cast<std::uint16_t>(fromBigEndian(slice(data, offset, 2)));
}

RecordMode recordMode(const Command& command) {
    return static_cast<RecordMode>(command.p2 & 0x07U);
}

void requireAccess(Access access, bool pinSatisfied) {
    require(access == Access::Always || (access == Access::Pin && pinSatisfied), Status::SecurityNotSatisfied);
}

} // namespace

Selection Selection::branch() const {
    auto copy = *this;
    copy.file_ = nullptr;
    copy.record_ = 0;
    return copy;
}

// TS 102 221 8.4.1: an id reaches only the current directory's own files, so EF_DIR is not found from an ADF.
File* Selection::findById(std::uint16_t id) const {
    if (id == masterFileId) {
        return &files_->master;
    }
    return id == currentAdfId ? application_ : directory_->child(id);
}

// TS 102 221 8.4.2: a path does not name the directory that it starts from.
File* Selection::findByPath(File* start, const Bytes& path) const {
    require(!path.empty() && path.size() % 2 == 0, Status::WrongLength);
    File* file = start;
    for (std::size_t offset = 0; file != nullptr && offset < path.size(); offset += 2) {
        const auto id = fileIdAt(path, offset);
        file = id == currentAdfId && offset == 0 ? application_ : file->child(id);
    }
    return file;
}

// TS 102 221 8.5.1: the name may be cut short on the right.
File* Selection::findByName(const Command& command) const {
    const auto& name = command.data;
    require(!name.empty() && name.size() <= 16, Status::WrongLength);
    const auto occurrence = static_cast<Occurrence>(command.p2 & 0x03U);
    File* found = nullptr;
    for (auto& adf : files_->applications) {
        const bool excluded = application_ != nullptr && ((occurrence == Occurrence::Next && &adf <= application_) ||
                                                          (occurrence == Occurrence::Previous && &adf >= application_));
        if (excluded || name.size() > adf.aid.size() || slice(adf.aid, 0, name.size()) != name) {
            continue;
        }
        if (found == nullptr || occurrence == Occurrence::Last || occurrence == Occurrence::Previous) {
            found = &adf;
        }
    }
    return found;
}

File* Selection::find(const Command& command) const {
    switch (static_cast<SelectBy>(command.p1)) {
    case SelectBy::Id:
        if (command.data.empty() && command.p2 == 0x0C) {
            return &files_->master;
        }
        require(command.data.size() == 2, Status::WrongLength);
        return findById(fileIdAt(command.data, 0));
    case SelectBy::ChildDirectory:
        return nullptr;
    case SelectBy::Parent:
        return directory_ == &files_->master ? nullptr : &files_->master;
    case SelectBy::Name:
        return findByName(command);
    case SelectBy::PathFromMaster:
        return findByPath(&files_->master, command.data);
    case SelectBy::PathFromHere:
        return findByPath(directory_, command.data);
    }
    throw StatusWordError{Status::WrongParameters};
}

const File& Selection::select(const Command& command) {
    // A UICC returns the FCP or nothing. It does not know ISO 7816-4's FCI (P2 = 00).
    const bool byName = static_cast<SelectBy>(command.p1) == SelectBy::Name;
    const unsigned answer = byName ? command.p2 & ~(endSession | 0x03U) : command.p2;
    require(answer == 0x04 || answer == 0x0C, Status::WrongParameters);
    File* found = find(command);
    require(found != nullptr, Status::FileNotFound);

    if ((command.p2 & endSession) != 0) {
        require(found == application_, Status::ConditionsNotSatisfied);
        *this = Selection(*files_);
        return *found;
    }
    record_ = 0;
    if (found->structure == Structure::Directory) {
        directory_ = found;
        file_ = nullptr;
        application_ = byName ? found : application_;
    } else {
        directory_ = files_->master.child(found->id) == found ? &files_->master : application_;
        file_ = found;
    }
    return *found;
}

// TS 102 221 8.4.3: a short file identifier selects as it goes.
File& Selection::elementaryFile(unsigned sfi, Structure structure) {
    if (sfi != 0) {
        auto& files = directory_->children;
        const auto found =
            std::find_if(files.begin(), files.end(), [sfi](const File& file) { return file.sfi == sfi; });
        require(found != files.end(), Status::FileNotFound);
        record_ = file_ == &*found ? record_ : 0;
        file_ = &*found;
    }
    require(file_ != nullptr, Status::NoEfSelected);
    require(file_->structure == structure, Status::WrongFileStructure);
    return *file_;
}

std::pair<File&, std::size_t> Selection::locateBytes(const Command& command) {
    const bool bySfi = (command.p1 & 0x80U) != 0;
    require(!bySfi || (command.p1 & 0x60U) == 0, Status::WrongParameters);
    return {elementaryFile(bySfi ? command.p1 & 0x1FU : 0, Structure::Transparent),
            bySfi ? command.p2 : fromBigEndian({command.p1, command.p2})};
}

Bytes Selection::readBinary(const Command& command, bool pinSatisfied) {
    const auto [file, offset] = locateBytes(command);
    requireAccess(file.read, pinSatisfied);
    require(offset < file.content.size(), Status::WrongOffset);
    return slice(file.content, offset, file.content.size() - offset);
}

void Selection::updateBinary(const Command& command, bool pinSatisfied) {
    const auto [file, offset] = locateBytes(command);
    requireAccess(file.update, pinSatisfied);
    require(offset < file.content.size(), Status::WrongOffset);
    require(!command.data.empty() && offset + command.data.size() <= file.content.size(), Status::WrongLength);
    std::copy(command.data.begin(), command.data.end(), &file.content[offset]);
}

// TS 102 221 11.1.5.
std::size_t Selection::recordNumber(const Command& command) const {
    const auto mode = recordMode(command);
    std::size_t number = command.p1 == 0 ? record_ : command.p1;
    if (mode != RecordMode::Absolute) {
        require(command.p1 == 0 && (mode == RecordMode::Next || mode == RecordMode::Previous), Status::WrongParameters);
        number = mode == RecordMode::Next ? record_ + 1 : record_ == 0 ? file_->recordCount() : record_ - 1;
    }
    require(number >= 1 && number <= file_->recordCount(), Status::RecordNotFound);
    return number;
}

void Selection::advanceRecord(const Command& command) {
    if (recordMode(command) != RecordMode::Absolute) {
        record_ = recordNumber(command);
    }
}

Bytes Selection::readRecord(const Command& command, bool pinSatisfied) {
    const auto& file = elementaryFile(command.p2 / 8U, Structure::Records);
    requireAccess(file.read, pinSatisfied);
    return slice(file.content, (recordNumber(command) - 1) * file.recordLength, file.recordLength);
}

void Selection::updateRecord(const Command& command, bool pinSatisfied) {
    auto& file = elementaryFile(command.p2 / 8U, Structure::Records);
    requireAccess(file.update, pinSatisfied);
    require(command.data.size() == file.recordLength, Status::WrongLength);
    std::copy(command.data.begin(), command.data.end(), &file.content[(recordNumber(command) - 1) * file.recordLength]);
    advanceRecord(command);
}

} // namespace xcapsim::card
