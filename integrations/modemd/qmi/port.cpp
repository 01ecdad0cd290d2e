#include "qmi/port.hpp"

#include "card/apdu.hpp"
#include "card/lease.hpp"
#include "text/text.hpp"

#include <atomic>
#include <cstring>
#include <fmt/format.h>
#include <utility>

namespace modemd {
namespace {

constexpr guint qrtrLookupMilliseconds = 1000;
constexpr auto briefSeconds = static_cast<guint>(briefTimeout.count());
constexpr guint lateReplySeconds = 300; ///< as long as qmi-proxy waits

/// Counted across connections, from a random start, so that a late reply is not taken for that of another request.
guint16 nextQmiTransaction() {
    static std::atomic<unsigned> count = g_random_int();
    return static_cast<guint16>(count++ % 0xFFFF + 1);
}

bool isForUt(QmiClientWds* client, guint8 id) {
    constexpr guint64 utBit = 1U << 10U; // beyond the range of libqmi 1.32's enum
    g_autoptr(QmiMessageWdsGetProfileSettingsInput) input = qmi_message_wds_get_profile_settings_input_new();
    qmi_message_wds_get_profile_settings_input_set_profile_id(input, QMI_WDS_PROFILE_TYPE_3GPP, id, nullptr);
    const auto asked = resultOf(qmi_client_wds_get_profile_settings, client, input, briefSeconds);
    g_autoptr(QmiMessageWdsGetProfileSettingsOutput) output =
        qmi_client_wds_get_profile_settings_finish(client, asked.get(), nullptr);
    QmiWdsApnTypeMask mask{};
    if (output != nullptr) {
        qmi_message_wds_get_profile_settings_output_get_apn_type_mask(output, &mask, nullptr);
    }
    std::make_unsigned_t<QmiWdsApnTypeMask> bits = 0;
    std::memcpy(&bits, &mask, sizeof bits);
    return (bits & utBit) != 0;
}

} // namespace

std::optional<unsigned> qrtrNodeOf(const std::string& path) {
    constexpr std::string_view scheme = "qrtr://";
    return path.starts_with(scheme) ? xcapclient::text::parseUnsigned(path.substr(scheme.size())) : std::nullopt;
}

QmiPort::QmiPort(std::string path, Framing framing) : path_(std::move(path)) {
    const auto node = qrtrNodeOf(path_);
    device_.reset(node ? deviceOfNode(*node) : deviceOfFile());
    g_autoptr(GError) error = nullptr;
    Pending opened;
    // QRTR gives each program a socket of its own, and so needs no proxy.
    const unsigned flags = node ? QMI_DEVICE_OPEN_FLAGS_NONE : QMI_DEVICE_OPEN_FLAGS_PROXY;
    const unsigned inMbim = framing == Framing::Mbim ? QMI_DEVICE_OPEN_FLAGS_MBIM : QMI_DEVICE_OPEN_FLAGS_NONE;
    qmi_device_open(device_.get(), static_cast<QmiDeviceOpenFlags>(flags | inMbim),
                    static_cast<guint>(cardTimeout.count()), nullptr, Pending::done, &opened);
    qmi_device_open_finish(device_.get(), opened.wait(), &error);
    throwIfSet(error);
}

QmiDevice* QmiPort::deviceOfFile() {
    g_autoptr(GError) error = nullptr;
    g_autoptr(GFile) file = g_file_new_for_path(path_.c_str());
    auto* device = qmi_device_new_finish(resultOf(qmi_device_new, file).get(), &error);
    throwIfSet(error);
    return device;
}

QmiDevice* QmiPort::deviceOfNode(unsigned number) {
    g_autoptr(GError) error = nullptr;
    const auto found = resultOf(qrtr_bus_new, qrtrLookupMilliseconds);
    // A bus whose lookup has timed out must be closed too, and only the result leads to it.
    qrtr_.reset(QRTR_BUS(g_async_result_get_source_object(found.get())));
    const Object<QrtrBus> ready(qrtr_bus_new_finish(found.get(), &error));
    throwIfSet(error);
    auto* node = qrtr_bus_peek_node(qrtr_.get(), number);
    if (node == nullptr) {
        throw Failure(fmt::format("cannot find {}; check that the modem has started", path_));
    }
    auto* device = qmi_device_new_from_node_finish(resultOf(qmi_device_new_from_node, node).get(), &error);
    throwIfSet(error);
    return device;
}

/// A bus and its nodes refer to each other, so an unref leaves its socket open. Linux allows 64 such lookups in all.
void QmiPort::closeBus(QrtrBus* bus) {
    g_object_run_dispose(G_OBJECT(bus));
    g_object_unref(bus);
}

void QmiPort::closeDevice(QmiDevice* device) {
    if (qmi_device_is_open(device) != FALSE) { // libqmi frees its task twice if it closes MBIM that never opened
        const auto closed = resultOf(qmi_device_close_async, device, briefSeconds);
        qmi_device_close_finish(device, closed.get(), nullptr);
    }
    g_object_unref(device);
}

std::unique_ptr<Pending> QmiPort::send(const uim::Request& request) {
    // libqmi numbers the control service's transactions itself.
    g_autoptr(QmiMessage) message =
        request.client == 0
            ? qmi_message_new(QMI_SERVICE_CTL, 0, 0, request.id)
            : qmi_message_new(QMI_SERVICE_UIM, static_cast<guint8>(request.client), nextQmiTransaction(), request.id);
    for (const auto& [type, value] : request.tlvs) {
        qmi_message_add_raw_tlv(message, type, value.data(), value.size(), nullptr);
    }
    auto pending = std::make_unique<Pending>();
    qmi_device_command_full(device_.get(), message, nullptr, lateReplySeconds, pending->cancellable(), Pending::done,
                            pending.get());
    return pending;
}

std::optional<uim::Tlvs> QmiPort::collect(Pending& pending, std::chrono::seconds timeout) {
    auto* result = pending.wait(timeout);
    if (result == nullptr) {
        return std::nullopt;
    }
    g_autoptr(GError) error = nullptr;
    g_autoptr(QmiMessage) reply = qmi_device_command_full_finish(device_.get(), result, &error);
    throwIfSet(error);
    uim::Tlvs tlvs;
    qmi_message_foreach_raw_tlv(
        reply,
        [](guint8 type, const guint8* value, gsize size, gpointer all) {
            static_cast<uim::Tlvs*>(all)->emplace(type, Bytes(value, value + size));
        },
        &tlvs);
    return tlvs;
}

uim::Tlvs QmiPort::ask(const uim::Request& request, std::chrono::seconds timeout) {
    auto reply = collect(*send(request), timeout);
    if (!reply) {
        throw NoAnswer();
    }
    return std::move(*reply);
}

std::set<std::int64_t> QmiPort::profilesForUt(std::set<std::int64_t> ids) {
    const auto allocated =
        resultOf(qmi_device_allocate_client, device_.get(), QMI_SERVICE_WDS, guint8{QMI_CID_NONE}, briefSeconds);
    const Object<QmiClient> client(qmi_device_allocate_client_finish(device_.get(), allocated.get(), nullptr));
    if (!client) {
        return {};
    }
    std::erase_if(ids,
                  [&](std::int64_t id) { return !isForUt(QMI_CLIENT_WDS(client.get()), static_cast<guint8>(id)); });
    const auto released = resultOf(qmi_device_release_client, device_.get(), client.get(),
                                   QMI_DEVICE_RELEASE_CLIENT_FLAGS_RELEASE_CID, briefSeconds);
    qmi_device_release_client_finish(device_.get(), released.get(), nullptr);
    return ids;
}

void QmiPort::throwIfSet(const GError* error) const {
    if (g_error_matches(error, QMI_CORE_ERROR, QMI_CORE_ERROR_TIMEOUT) != FALSE) {
        throw NoAnswer();
    }
    if (error != nullptr) {
        if (!qrtrNodeOf(path_)) {
            plugIdOf(path_); // an unplugged modem is the plainer cause
        }
        throw Failure(fmt::format("cannot talk QMI to {}: {}", path_, error->message));
    }
}

} // namespace modemd
