#include "http/wire_server.hpp"

#include <array>
#include <csignal>
#include <fmt/format.h>
#include <gtest/gtest.h>
#include <netinet/in.h>
#include <openssl/pem.h>
#include <openssl/ssl.h>
#include <sys/socket.h>

namespace xcapclient::http {
namespace {

bool isWholeRequest(const std::string& bytes) {
    const auto end = bytes.find("\r\n\r\n");
    const auto length = bytes.find("Content-Length: ");
    return end != std::string::npos &&
           bytes.size() >= end + 4 + (length < end ? std::stoul(bytes.substr(length + 16, 10)) : 0);
}

} // namespace

WireServer::WireServer(std::vector<Step> steps, const std::string& tlsSuite)
    : steps_(std::move(steps)), listener_(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
    sockaddr_in address{AF_INET, 0, {htonl(INADDR_LOOPBACK)}, {}};
    socklen_t size = sizeof address;
    EXPECT_EQ(bind(listener_.get(), reinterpret_cast<sockaddr*>(&address), size), 0);
    EXPECT_EQ(listen(listener_.get(), 8), 0);
    getsockname(listener_.get(), reinterpret_cast<sockaddr*>(&address), &size);
    port_ = ntohs(address.sin_port);
    if (!tlsSuite.empty()) {
        setUpTls(tlsSuite);
    }
    thread_ = std::thread([this] { acceptAll(); });
}

WireServer::~WireServer() {
    {
        const std::lock_guard lock(mutex_);
        shutdown(listener_.get(), SHUT_RDWR);
        shutdown(current_, SHUT_RDWR);
    }
    thread_.join();
    unlink(certificateFile_.c_str());
}

void WireServer::setUpTls(const std::string& suite) {
    const std::shared_ptr<EVP_PKEY> key(EVP_PKEY_Q_keygen(nullptr, nullptr, "EC", "P-256"), EVP_PKEY_free);
    const std::shared_ptr<X509> certificate(X509_new(), X509_free);
    auto* subject = X509_get_subject_name(certificate.get());
    X509_NAME_add_entry_by_txt(subject, "CN", MBSTRING_ASC, reinterpret_cast<const unsigned char*>("127.0.0.1"), -1, -1,
                               0);
    X509_set_issuer_name(certificate.get(), subject);
    X509_gmtime_adj(X509_getm_notBefore(certificate.get()), -60);
    X509_gmtime_adj(X509_getm_notAfter(certificate.get()), 3600);
    X509_set_pubkey(certificate.get(), key.get());
    X509_sign(certificate.get(), key.get(), EVP_sha256());
    certificateFile_ = fmt::format("{}wire-server-{}-{}.pem", testing::TempDir(), getpid(), port_);
    const std::shared_ptr<BIO> file(BIO_new_file(certificateFile_.c_str(), "w"), BIO_free);
    PEM_write_bio_X509(file.get(), certificate.get());

    tls_.reset(SSL_CTX_new(TLS_server_method()), SSL_CTX_free);
    SSL_CTX_use_certificate(tls_.get(), certificate.get());
    SSL_CTX_use_PrivateKey(tls_.get(), key.get());
    if (suite.starts_with("TLS_")) {
        SSL_CTX_set_ciphersuites(tls_.get(), suite.c_str());
    } else {
        SSL_CTX_set_max_proto_version(tls_.get(), TLS1_2_VERSION);
        SSL_CTX_set_cipher_list(tls_.get(), suite.c_str());
    }
}

void WireServer::acceptAll() {
    sigset_t brokenPipe;
    sigemptyset(&brokenPipe);
    sigaddset(&brokenPipe, SIGPIPE);
    pthread_sigmask(SIG_BLOCK, &brokenPipe, nullptr);
    while (const Descriptor connection{accept4(listener_.get(), nullptr, nullptr, SOCK_CLOEXEC)}) {
        std::unique_lock lock(mutex_);
        ++connections_;
        current_ = connection.get();
        lock.unlock();
        serve(connection.get());
        lock.lock();
        current_ = -1;
    }
}

void WireServer::serve(int socket) {
    const std::shared_ptr<BIO> plain(BIO_new_socket(socket, BIO_NOCLOSE), BIO_free);
    const std::shared_ptr<BIO> secure(tls_ ? BIO_new_ssl(tls_.get(), 0) : nullptr, BIO_free);
    auto* stream = secure ? BIO_push(secure.get(), plain.get()) : plain.get();
    while (true) {
        std::string request;
        while (!isWholeRequest(request)) {
            std::array<char, 4096> buffer{};
            std::size_t size = 0;
            if (BIO_read_ex(stream, buffer.data(), buffer.size(), &size) != 1) {
                return;
            }
            request.append(buffer.data(), size);
        }
        std::unique_lock lock(mutex_);
        const auto step = requests_.size() < steps_.size() ? steps_[requests_.size()] : Step{"", true};
        requests_.push_back(request);
        lock.unlock();
        if (step.onRequest) {
            step.onRequest();
        }
        BIO_write(stream, step.reply.data(), static_cast<int>(step.reply.size()));
        if (step.close) {
            return;
        }
    }
}

Url WireServer::url(std::string_view target) const {
    return {tls_ != nullptr, "127.0.0.1", port_, std::string(target)};
}

std::vector<std::string> WireServer::requests() const {
    const std::lock_guard lock(mutex_);
    return requests_;
}

int WireServer::connections() const {
    const std::lock_guard lock(mutex_);
    return connections_;
}

} // namespace xcapclient::http
