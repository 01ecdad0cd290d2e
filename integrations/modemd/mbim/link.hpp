#pragma once

#include "glib.hpp"
#include "slot.hpp"

#include <chrono>
#include <libmbim-glib.h>
#include <string>
#include <string_view>
#include <thread>

namespace modemd {

using MbimFrame = Owned<MbimMessage, mbim_message_unref>;

/// The proxy has gone, or has lost the modem. A new connection may work.
class LinkLost : public Failure {
public:
    explicit LinkLost(const std::string& message) : Failure(message) {}
};

/// A connection to mbim-proxy. It is worth keeping, since the proxy sends the modem a command for each new one.
/// It asks only for the indications that it needs. The proxy forgets that when it reopens the modem, and blocks on a
/// client that does not read, so a thread reads between requests.
class MbimLink {
public:
    /// Told, on any thread, of a session that the modem says has changed its state.
    using SessionChanged = std::function<void(MbimMessage* indication)>;

    MbimLink(std::string path, std::chrono::seconds timeout, SessionChanged sessionChanged = {});

    /// Takes the request over.
    MbimFrame ask(MbimMessage* request, std::chrono::seconds timeout);
    /// Whether the modem speaks at least this version of Microsoft's extensions, which move some fields.
    bool hasExtensions(guint8 version);
    /// Makes a network interface on top of `base` for that session, and returns its name.
    std::string addInterface(unsigned session, const std::string& base, const std::string& prefix);

private:
    static void endContext(GMainContext* context);
    static void closeDevice(MbimDevice* device);
    void connect(std::chrono::seconds timeout);
    MbimFrame exchange(MbimMessage* request, std::chrono::seconds timeout);
    void throwIfSet(const GError* error) const;

    std::string path_;
    SessionChanged sessionChanged_;
    Owned<GMainContext, endContext> context_{g_main_context_new()};
    Owned<MbimDevice, closeDevice> device_;
    std::jthread reader_;
};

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
