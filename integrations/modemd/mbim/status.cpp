#include "mbim/status.hpp"

#include "card/apdu.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <span>

namespace modemd {
namespace {

/// The state is the first field in every version of MBIM, while the others move.
unsigned readyState(MbimLink& link) {
    const auto reply = inquire(link, mbim_message_subscriber_ready_status_query_new(nullptr));
    guint32 size = 0;
    const auto* fields = reply ? mbim_message_command_done_get_raw_information_buffer(reply.get(), &size) : nullptr;
    return size >= 4 ? fields[0] : unsigned{MBIM_SUBSCRIBER_READY_STATE_INITIALIZED};
}

} // namespace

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
