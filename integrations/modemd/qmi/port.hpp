#pragma once

#include "qmi/uim.hpp"
#include "wait.hpp"

#include <chrono>
#include <libqmi-glib.h>
#include <memory>
#include <optional>
#include <set>
#include <string>

namespace modemd {

/// A connection to qmi-proxy, mbim-proxy or a QRTR node. It sends raw messages, as libqmi has those for APDUs only
/// from 1.36.
class QmiPort {
public:
    enum class Framing { Plain, Mbim };

    QmiPort(std::string path, Framing framing);

    /// The reply may be collected at any later time, as long as the port lives.
    std::unique_ptr<Pending> send(const uim::Request& request);
    /// Nothing while there is no reply.
    std::optional<uim::Tlvs> collect(Pending& pending, std::chrono::seconds timeout);
    /// Throws NoAnswer.
    uim::Tlvs ask(const uim::Request& request, std::chrono::seconds timeout);
    /// Those of the modem's 3GPP profiles whose type includes Ut. None where the modem does not tell.
    std::set<std::int64_t> profilesForUt(std::set<std::int64_t> ids);

private:
    static void closeBus(QrtrBus* bus);
    static void closeDevice(QmiDevice* device);
    QmiDevice* deviceOfFile();
    QmiDevice* deviceOfNode(unsigned number);
    void throwIfSet(const GError* error) const;

    std::string path_;
    Owned<QrtrBus, closeBus> qrtr_;
    Owned<QmiDevice, closeDevice> device_;
};

/// The NODE of qrtr://NODE.
std::optional<unsigned> qrtrNodeOf(const std::string& path);

} // namespace modemd
