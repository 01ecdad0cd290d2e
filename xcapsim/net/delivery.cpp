#include "net/delivery.hpp"

#include <fmt/format.h>
#include <microhttpd.h>
#include <poll.h>
#include <sys/socket.h>

#include <algorithm>
#include <cerrno>
#include <memory>

namespace xcapsim {
namespace {

constexpr int forever = -1;
constexpr int tricklePauseMs = 100;
constexpr std::size_t chunkSize = 97; // odd, so that chunks end inside names and characters

/// False if the client hung up first. Stopping the server shuts the socket down, which ends the wait too.
bool holdConnection(int socket, int milliseconds) {
    pollfd watched{socket, POLLRDHUP, 0};
    return poll(&watched, 1, milliseconds) == 0;
}

bool sendRaw(int socket, std::string_view bytes) {
    while (!bytes.empty()) {
        pollfd watched{socket, POLLOUT, 0};
        poll(&watched, 1, forever);
        const auto sent = send(socket, bytes.data(), bytes.size(), MSG_NOSIGNAL);
        if (sent < 0 && errno != EAGAIN) {
            return false;
        }
        bytes.remove_prefix(static_cast<std::size_t>(std::max<ssize_t>(sent, 0)));
    }
    return true;
}

/// libmicrohttpd would never do this, so it goes straight to the socket.
void sendEndlessHeaders(int socket) {
    const auto header = fmt::format("X-Padding: {}\r\n", std::string(1000, 'x'));
    for (bool open = sendRaw(socket, "HTTP/1.1 200 OK\r\n"); open;) {
        open = sendRaw(socket, header);
    }
}

/// A body that is handed to the library piece by piece, and so goes out in chunks.
struct BodyStream {
    std::string body;
    Delivery delivery;
    int socket;

    static ssize_t read(void* self, std::uint64_t position, char* buffer, std::size_t room) {
        const auto& stream = *static_cast<BodyStream*>(self);
        if (stream.delivery == Delivery::Trickle && !holdConnection(stream.socket, tricklePauseMs)) {
            return MHD_CONTENT_READER_END_WITH_ERROR;
        }
        const auto size = stream.delivery == Delivery::Trickle ? 1 : room;
        if (position < stream.body.size()) {
            return static_cast<ssize_t>(stream.body.copy(buffer, std::min(size, chunkSize), position));
        }
        if (stream.delivery == Delivery::Chunked) {
            return MHD_CONTENT_READER_END_OF_STREAM;
        }
        std::fill_n(buffer, size, ' ');
        return static_cast<ssize_t>(size);
    }

    static void destroy(void* self) { delete static_cast<BodyStream*>(self); }
};

MHD_Response* createReply(Response& response, int socket) {
    if (response.delivery == Delivery::Whole) {
        return MHD_create_response_from_buffer(response.body.size(), response.body.data(), MHD_RESPMEM_MUST_COPY);
    }
    return MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, 65536, BodyStream::read,
                                             new BodyStream{std::move(response.body), response.delivery, socket},
                                             BodyStream::destroy);
}

} // namespace

bool deliver(MHD_Connection* connection, Response response, std::chrono::milliseconds delay) {
    const int socket = MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
    if (delay.count() > 0) {
        holdConnection(socket, static_cast<int>(delay.count()));
    }
    switch (response.delivery) {
    case Delivery::Drop:
        return false;
    case Delivery::Stall:
        holdConnection(socket, forever);
        return false;
    case Delivery::EndlessHeaders:
        sendEndlessHeaders(socket);
        return false;
    default:
        break;
    }
    const std::unique_ptr<MHD_Response, decltype(&MHD_destroy_response)> reply(createReply(response, socket),
                                                                               MHD_destroy_response);
    for (const auto& [name, value] : response.headers.all()) {
        MHD_add_response_header(reply.get(), name.c_str(), value.c_str());
    }
    return MHD_queue_response(connection, static_cast<unsigned>(response.status), reply.get()) == MHD_YES;
}

} // namespace xcapsim
