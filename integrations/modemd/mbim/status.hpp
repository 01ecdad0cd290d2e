#pragma once

#include "mbim/link.hpp"

#include <string>
#include <string_view>

/// What an MBIM modem says of a command, of its card and of itself.
namespace modemd {

/// The status codes that the UICC service adds.
constexpr guint32 msNoLogicalChannels = 0x87430001;
constexpr guint32 msSelectFailed = 0x87430002;
constexpr guint32 msInvalidLogicalChannel = 0x87430003;

guint32 mbimStatus(const MbimFrame& reply);
std::string mbimStatusText(guint32 status);
void throwIfNotReady(guint32 status);
/// Throws where a command's status, or else the modem, says that the card is out, locked or not ready.
void throwIfCardIsUnusable(MbimLink& link, guint32 status);

/// Null where the modem does not tell. Takes the query over.
MbimFrame inquire(MbimLink& link, MbimMessage* query);
/// Throws NoWay, which calls the command `name`, unless the modem lists it.
void requireMbimCommand(MbimLink& link, MbimService service, guint32 command, std::string_view name);

} // namespace modemd
