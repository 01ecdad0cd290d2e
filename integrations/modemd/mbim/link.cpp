#include "mbim/link.hpp"

#include "card/apdu.hpp"
#include "card/lease.hpp"
#include "wait.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <span>
#include <utility>

namespace modemd {
namespace {

/// Makes a context this thread's own while it lives.
using Entered = Owned<GMainContext, g_main_context_pop_thread_default>;

Entered enter(GMainContext* context) {
    g_main_context_push_thread_default(context);
    return Entered(context);
}

void readUntilStopped(const std::stop_token& stop, GMainContext* context) {
    const std::stop_callback wake(stop, [context] { g_main_context_wakeup(context); });
    const auto entered = enter(context);
    while (!stop.stop_requested()) {
        g_main_context_iteration(context, TRUE);
    }
}

/// The state is the first field in every version of MBIM, while the others move.
unsigned readyState(MbimLink& link) {
    const auto reply = inquire(link, mbim_message_subscriber_ready_status_query_new(nullptr));
    guint32 size = 0;
    const auto* fields = reply ? mbim_message_command_done_get_raw_information_buffer(reply.get(), &size) : nullptr;
    return size >= 4 ? fields[0] : unsigned{MBIM_SUBSCRIBER_READY_STATE_INITIALIZED};
}

} // namespace

MbimLink::MbimLink(std::string path, std::chrono::seconds timeout, SessionChanged sessionChanged)
    : path_(std::move(path)), sessionChanged_(std::move(sessionChanged)) {
    connect(timeout);
    const auto indicated = +[](MbimDevice*, MbimMessage* indication, MbimLink* self) {
        if (self->sessionChanged_ &&
            mbim_message_indicate_status_get_service(indication) == MBIM_SERVICE_BASIC_CONNECT &&
            mbim_message_indicate_status_get_cid(indication) == MBIM_CID_BASIC_CONNECT_CONNECT) {
            self->sessionChanged_(indication);
        }
    };
    g_signal_connect(device_.get(), MBIM_DEVICE_SIGNAL_INDICATE_STATUS, G_CALLBACK(indicated), this);
    guint32 command = MBIM_CID_BASIC_CONNECT_CONNECT;
    const MbimEventEntry entry{*MBIM_UUID_BASIC_CONNECT, 1, &command};
    const auto* entries = &entry;
    // The proxy answers it.
    ask(mbim_message_device_service_subscribe_list_set_new(sessionChanged_ ? 1 : 0, &entries, nullptr), timeout);
}

MbimFrame MbimLink::ask(MbimMessage* request, std::chrono::seconds timeout) {
    const MbimFrame owned(request);
    const auto readOn = [this] { reader_ = std::jthread(readUntilStopped, context_.get()); };
    reader_ = {};
    try {
        auto reply = exchange(request, timeout);
        readOn();
        return reply;
    } catch (const Failure&) {
        readOn();
        throw;
    }
}

bool MbimLink::hasExtensions(guint8 version) {
    reader_ = {}; // it may be taking the proxy's word of a new version
    const bool has = mbim_device_check_ms_mbimex_version(device_.get(), version, 0) != FALSE;
    reader_ = std::jthread(readUntilStopped, context_.get());
    return has;
}

std::string MbimLink::addInterface(unsigned session, const std::string& base, const std::string& prefix) {
    reader_ = {}; // until the next request
    const auto entered = enter(context_.get());
    g_autoptr(GError) error = nullptr;
    const auto added = resultOf(mbim_device_add_link, device_.get(), session, base.c_str(), prefix.c_str());
    const Owned<char, g_free> name(mbim_device_add_link_finish(device_.get(), added.get(), nullptr, &error));
    throwIfSet(error);
    return name.get();
}

void MbimLink::connect(std::chrono::seconds timeout) {
    const auto entered = enter(context_.get());
    g_autoptr(GError) error = nullptr;
    g_autoptr(GFile) file = g_file_new_for_path(path_.c_str());
    device_.reset(mbim_device_new_finish(resultOf(mbim_device_new, file).get(), &error));
    throwIfSet(error);
    const auto opened = resultOf(mbim_device_open_full, device_.get(), MBIM_DEVICE_OPEN_FLAGS_PROXY,
                                 static_cast<guint>(timeout.count()));
    mbim_device_open_full_finish(device_.get(), opened.get(), &error);
    throwIfSet(error);
}

MbimFrame MbimLink::exchange(MbimMessage* request, std::chrono::seconds timeout) {
    const auto entered = enter(context_.get());
    g_autoptr(GError) error = nullptr;
    const auto answered = resultOf(mbim_device_command, device_.get(), request, static_cast<guint>(timeout.count()));
    MbimFrame reply(mbim_device_command_finish(device_.get(), answered.get(), &error));
    throwIfSet(error);
    if (mbim_message_get_message_type(reply.get()) != MBIM_MESSAGE_TYPE_COMMAND_DONE) {
        mbim_message_response_get_result(reply.get(), MBIM_MESSAGE_TYPE_COMMAND_DONE, &error);
        throwIfSet(error);
        throw malformedAnswer();
    }
    return reply;
}

void MbimLink::endContext(GMainContext* context) {
    drain(context);
    g_main_context_unref(context);
}

void MbimLink::closeDevice(MbimDevice* device) {
    mbim_device_close_force(device, nullptr);
    g_object_unref(device);
}

void MbimLink::throwIfSet(const GError* error) const {
    if (g_error_matches(error, MBIM_CORE_ERROR, MBIM_CORE_ERROR_TIMEOUT) != FALSE) {
        throw NoAnswer();
    }
    if (error != nullptr) {
        plugIdOf(path_); // an unplugged modem is the plainer cause
        throw LinkLost(fmt::format("cannot talk to {} through mbim-proxy: {}", path_, error->message));
    }
}

guint32 mbimStatus(const MbimFrame& reply) {
    return static_cast<guint32>(mbim_message_command_done_get_status_code(reply.get()));
}

std::string mbimStatusText(guint32 status) {
    const char* name = status == msSelectFailed ? "SelectFailed"
                       : status <= MBIM_STATUS_ERROR_CONTEXT_NOT_SUPPORTED
                           ? mbim_status_error_get_string(static_cast<MbimStatusError>(status))
                           : nullptr;
    return name != nullptr ? fmt::format("MBIM status {}", name) : fmt::format("MBIM status {:#x}", status);
}

void throwIfNotReady(guint32 status) {
    if (status == MBIM_STATUS_ERROR_BUSY || status == MBIM_STATUS_ERROR_NOT_INITIALIZED) {
        throw Failure(fmt::format("the card is not ready ({}); try again", mbimStatusText(status)));
    }
}

void throwIfCardIsUnusable(MbimLink& link, guint32 status) {
    const auto state = readyState(link);
    if (status == MBIM_STATUS_ERROR_SIM_NOT_INSERTED || state == MBIM_SUBSCRIBER_READY_STATE_SIM_NOT_INSERTED) {
        throw emptySlot();
    }
    if (status == MBIM_STATUS_ERROR_PIN_REQUIRED || state == MBIM_SUBSCRIBER_READY_STATE_DEVICE_LOCKED) {
        throw lockedCard();
    }
    throwIfNotReady(status);
    if (state == MBIM_SUBSCRIBER_READY_STATE_NOT_INITIALIZED) {
        throwIfNotReady(MBIM_STATUS_ERROR_NOT_INITIALIZED);
    }
}

MbimFrame inquire(MbimLink& link, MbimMessage* query) {
    try {
        auto reply = link.ask(query, briefTimeout);
        return mbimStatus(reply) == MBIM_STATUS_ERROR_NONE ? std::move(reply) : nullptr;
    } catch (const Failure&) {
        return nullptr;
    }
}

void requireMbimCommand(MbimLink& link, MbimService service, guint32 command, std::string_view name) {
    const auto reply = inquire(link, mbim_message_device_services_query_new(nullptr));
    guint32 count = 0;
    g_autoptr(MbimDeviceServiceElementArray) services = nullptr;
    const auto hasCommand = [&](const MbimDeviceServiceElement* element) {
        return mbim_uuid_to_service(&element->device_service_id) == service &&
               std::ranges::count(std::span(element->cids, element->cids_count), command) != 0;
    };
    if (!reply ||
        mbim_message_device_services_response_parse(reply.get(), &count, nullptr, &services, nullptr) == FALSE ||
        std::ranges::none_of(std::span(services, count), hasCommand)) {
        throw NoWay(fmt::format("the modem does not offer {}", name));
    }
}

} // namespace modemd
