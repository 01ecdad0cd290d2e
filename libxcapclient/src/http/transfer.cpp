#include "http/transfer.hpp"

#include "http/trace.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <openssl/ssl.h>

namespace xcapclient::http {
namespace {

std::string headerLine(std::string_view name, std::string_view value) {
    if (!isVisibleAscii(name) || !isFieldValue(value)) {
        throw Error(ErrorCode::InvalidArgs,
                    fmt::format("the {} header cannot carry a line break or another control character", name));
    }
    return value.empty() ? fmt::format("{};", name) : fmt::format("{}: {}", name, value);
}

Channel channelOf(CURL* easy) {
    const auto* session = infoOf<curl_tlssessioninfo*>(easy, CURLINFO_TLS_SSL_PTR);
    if (session == nullptr || session->backend != CURLSSLBACKEND_OPENSSL || session->internals == nullptr) {
        return {};
    }
    const auto* cipher = SSL_get_current_cipher(static_cast<const SSL*>(session->internals));
    return cipher == nullptr ? Channel{} : Channel{SSL_CIPHER_get_protocol_id(cipher)};
}

} // namespace

bool isRepeatable(const Request& request) {
    return request.method == Method::Get && !request.shownTarget;
}

Transfer::Transfer(CURL* easy, CURLM* multi, Path& path, const Request& request, const Authoriser& authorise,
                   const Context& context)
    : easy_(easy), multi_(multi), peer_(path.peer()), route_(path.route()), request_(request), authorise_(authorise),
      context_(context), race_(easy, multi, path) {
    describe();
    listen();
    attachment_ = attach(multi_, easy_);
}

Transfer::~Transfer() {
    attachment_.reset();
    // libcurl also uses these while it closes a connection, long after this object has gone.
    curl_easy_setopt(easy_, CURLOPT_VERBOSE, 0L);
    curl_easy_setopt(easy_, CURLOPT_ERRORBUFFER, nullptr);
}

Context::Duration Transfer::advance(const Finished& finished) {
    if (const auto end = finished.find(easy_); end != finished.end()) {
        result_ = end->second;
        race_.end();
    } else if (race_.advance(finished)) {
        context_.trace("http", "an address does not answer: taking another that does");
        attachment_.reset();
        attachment_ = attach(multi_, easy_);
        return {};
    }
    if (result_ || sent_ || !connecting_) {
        return race_.patience();
    }
    if (connecting_->expired()) {
        result_ = CURLE_OPERATION_TIMEDOUT;
    }
    return std::min(race_.patience(), connecting_->remaining());
}

std::optional<int> Transfer::status() const {
    const auto status = infoOf<long>(easy_, CURLINFO_RESPONSE_CODE);
    return result_ == CURLE_OK && reader_.hasHead() ? std::optional(static_cast<int>(status)) : std::nullopt;
}

Response Transfer::finish() {
    attachment_.reset();
    try {
        if (!result_) {
            context_.throwIfCancelled();
        }
        auto response = conclude(result_.value_or(CURLE_OPERATION_TIMEDOUT));
        traceResponse(response, request_, route_, context_);
        return response;
    } catch (const Error& error) {
        context_.trace("http", fmt::format("! {} {} {}", name(error.code()), request_.url.origin(), error.what()));
        if (sent_) {
            throw NoReply(error.code(), error.what());
        }
        throw;
    }
}

StringList Transfer::headerList() const {
    StringList list;
    bool typed = false;
    for (const auto& field : request_.headers) {
        append(list, headerLine(field.name, field.value));
        typed = typed || text::equalsIgnoringCase(field.name, "Content-Type");
    }
    for (const auto& field : route_.headers) {
        if (!field.value.empty()) {
            append(list, headerLine(field.name, field.value));
        }
    }
    // Without a value, these take out headers that libcurl would add. Expect costs a round trip.
    append(list, "Expect:");
    if (!typed) {
        append(list, "Content-Type:");
    }
    return list;
}

void Transfer::describe() {
    const auto& url = request_.url;
    if (!url.target.starts_with('/') || !isVisibleAscii(url.target)) {
        throw Error(ErrorCode::InvalidArgs, "the request's path holds a character that must be percent-encoded");
    }
    setOption(easy_, CURLOPT_URL, url.text().c_str());
    // The digest covers the target, so libcurl must not respell it. Only a proxy needs the form that libcurl builds.
    setOption(easy_, CURLOPT_REQUEST_TARGET, route_.proxy.empty() || url.tls ? url.target.c_str() : nullptr);

    if (request_.method == Method::Put || request_.method == Method::Post) {
        setOption(easy_, CURLOPT_POSTFIELDSIZE_LARGE, static_cast<curl_off_t>(request_.body.size()));
        setOption(easy_, CURLOPT_POSTFIELDS, request_.body.c_str());
    } else {
        setOption(easy_, CURLOPT_HTTPGET, 1L);
    }
    setOption(easy_, CURLOPT_CUSTOMREQUEST, std::string(name(request_.method)).c_str());
    headers_ = headerList();
    setOption(easy_, CURLOPT_HTTPHEADER, headers_.get());
    setOption(easy_, CURLOPT_CONNECTTIMEOUT_MS, static_cast<long>(context_.remaining().count()) + 1);
}

template <typename Step>
bool Transfer::guarded(void* self, Step step) noexcept {
    auto& transfer = *static_cast<Transfer*>(self);
    try {
        step(transfer);
        return true;
    } catch (...) {
        transfer.thrown_ = std::current_exception();
        return false;
    }
}

void Transfer::listen() {
    const curl_sockopt_callback onSocket = [](void* self, curl_socket_t socket, curlsocktype) {
        guarded(self, [](Transfer& transfer) { transfer.onConnecting(); });
        return peerOf(socket).empty() ? CURL_SOCKOPT_OK : CURL_SOCKOPT_ALREADY_CONNECTED;
    };
    const curl_prereq_callback onReady = [](void* self, char* address, char*, int port, int) {
        bool proceed = false;
        guarded(self, [&](Transfer& transfer) { proceed = transfer.onConnected(address, port); });
        return proceed ? CURL_PREREQFUNC_OK : CURL_PREREQFUNC_ABORT;
    };
    const curl_write_callback onLine = [](char* bytes, std::size_t, std::size_t size, void* self) {
        return guarded(self, [&](Transfer& transfer) { transfer.reader_.addLine({bytes, size}); }) ? size : 0;
    };
    const curl_write_callback onBody = [](char* bytes, std::size_t, std::size_t size, void* self) {
        return guarded(self, [&](Transfer& transfer) { transfer.reader_.addBody({bytes, size}); }) ? size : 0;
    };
    const curl_debug_callback onDebug = [](CURL*, curl_infotype type, char* bytes, std::size_t size, void* self) {
        if (type == CURLINFO_HEADER_OUT) {
            guarded(self, [&](Transfer& transfer) { transfer.onHeadSent({bytes, size}); });
        }
        return 0;
    };
    setOption(easy_, CURLOPT_SOCKOPTFUNCTION, onSocket);
    setOption(easy_, CURLOPT_PREREQFUNCTION, onReady);
    setOption(easy_, CURLOPT_HEADERFUNCTION, onLine);
    setOption(easy_, CURLOPT_WRITEFUNCTION, onBody);
    setOption(easy_, CURLOPT_DEBUGFUNCTION, onDebug);
    for (const auto option :
         {CURLOPT_SOCKOPTDATA, CURLOPT_PREREQDATA, CURLOPT_HEADERDATA, CURLOPT_WRITEDATA, CURLOPT_DEBUGDATA}) {
        setOption(easy_, option, this);
    }
    setOption(easy_, CURLOPT_VERBOSE, 1L);
    setOption(easy_, CURLOPT_ERRORBUFFER, detail_.data());
}

void Transfer::onConnecting() {
    if (!connecting_) {
        connecting_ = context_.within(connectingLimit_.value_or(context_.timeout()));
    }
    context_.reached(Milestone::Resolved);
}

bool Transfer::onConnected(std::string_view address, int port) {
    context_.reached(
        Milestone::Connected,
        fmt::format("{} port {}, {}", address, port, request_.url.tls ? "TLS with a good certificate" : "plain HTTP"));
    // libcurl sends any request again when a kept connection dies, though the server may have acted on it.
    if (sent_ && !isRepeatable(request_)) {
        return false;
    }
    if (authorise_) {
        auto headers = headerList();
        append(headers, headerLine("Authorization", authorise_(request_.url.tls ? channelOf(easy_) : Channel{})));
        setOption(easy_, CURLOPT_HTTPHEADER, headers.get());
        headers_ = std::move(headers);
    }
    sent_ = true;
    sentAt_ = std::chrono::steady_clock::now();
    return true;
}

void Transfer::onHeadSent(std::string_view bytes) {
    sentHead_.append(bytes);
    if (const auto end = sentHead_.find("\r\n\r\n"); end != std::string::npos) {
        if (!sentHead_.starts_with("CONNECT ")) {
            traceRequest(std::string_view(sentHead_).substr(0, end), request_, route_, context_);
        }
        sentHead_.clear();
    }
}

Response Transfer::conclude(CURLcode code) {
    if (thrown_ && code == CURLE_ABORTED_BY_CALLBACK) {
        std::rethrow_exception(thrown_); // the authoriser's
    }
    if (code == CURLE_OK && !reader_.hasHead()) {
        code = CURLE_PARTIAL_FILE; // libcurl takes a connection that ends amid the headers for a whole reply
    }
    if (!thrown_ && code != CURLE_OK) {
        RequestFailed error(explain(code), stage());
        error.badCertificate = code == CURLE_PEER_FAILED_VERIFICATION || code == CURLE_SSL_CACERT_BADFILE;
        throw RequestFailed(error);
    }
    try {
        if (thrown_) {
            std::rethrow_exception(thrown_);
        }
        return std::move(reader_).finish(status().value());
    } catch (const Error& error) {
        throw unusableReply(error.what());
    }
}

} // namespace xcapclient::http
