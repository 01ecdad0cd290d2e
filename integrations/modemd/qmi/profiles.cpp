#include "qmi/profiles.hpp"

#include "card/apdu.hpp"
#include "qmi/port.hpp"

#include <algorithm>

namespace modemd {
namespace {

constexpr auto wdsSeconds = static_cast<guint>(briefTimeout.count());

bool isForUt(QmiClientWds* client, guint8 id) {
    constexpr guint64 utBit = 1U << 10U; // libqmi 1.32 has no name for it
    g_autoptr(QmiMessageWdsGetProfileSettingsInput) input = qmi_message_wds_get_profile_settings_input_new();
    qmi_message_wds_get_profile_settings_input_set_profile_id(input, QMI_WDS_PROFILE_TYPE_3GPP, id, nullptr);
    const auto asked = resultOf(qmi_client_wds_get_profile_settings, client, input, wdsSeconds);
    g_autoptr(QmiMessageWdsGetProfileSettingsOutput) output =
        qmi_client_wds_get_profile_settings_finish(client, asked.get(), nullptr);
    QmiWdsApnTypeMask mask{};
    return output != nullptr &&
           qmi_message_wds_get_profile_settings_output_get_apn_type_mask(output, &mask, nullptr) != FALSE &&
           (mask & utBit) != 0;
}

} // namespace

std::set<std::int64_t> qmiProfilesForUt(const std::string& port, const std::set<std::int64_t>& ids) {
    std::set<std::int64_t> found;
    try {
        const QmiPort open(port, QmiPort::Framing::Plain);
        const auto allocated =
            resultOf(qmi_device_allocate_client, open.device(), QMI_SERVICE_WDS, QMI_CID_NONE, wdsSeconds);
        const Object<QmiClient> client(qmi_device_allocate_client_finish(open.device(), allocated.get(), nullptr));
        if (client) {
            std::ranges::copy_if(ids, std::inserter(found, found.end()), [&client](std::int64_t id) {
                return isForUt(QMI_CLIENT_WDS(client.get()), static_cast<guint8>(id));
            });
            const auto released = resultOf(qmi_device_release_client, open.device(), client.get(),
                                           QMI_DEVICE_RELEASE_CLIENT_FLAGS_RELEASE_CID, wdsSeconds);
            qmi_device_release_client_finish(open.device(), released.get(), nullptr);
        }
    } catch (const Failure& failure) {
        g_debug("no types of profiles: %s", failure.what());
    }
    return found;
}

} // namespace modemd
