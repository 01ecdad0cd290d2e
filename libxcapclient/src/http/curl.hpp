#pragma once

#include "base/context.hpp"

#include <algorithm>
#include <curl/curl.h>
#include <map>
#include <memory>
#include <string>
#include <xcapclient/error.hpp>

/// Owners for libcurl's handles, and its calls with exceptions for their failures.
namespace xcapclient::http {

template <auto Cleanup>
struct Release {
    void operator()(auto* handle) const { Cleanup(handle); }
};
using EasyHandle = std::unique_ptr<CURL, Release<curl_easy_cleanup>>;
using MultiHandle = std::unique_ptr<CURLM, Release<curl_multi_cleanup>>;
using StringList = std::unique_ptr<curl_slist, Release<curl_slist_free_all>>;

/// `make` is curl_easy_init or curl_multi_init.
inline void* newHandle(void* (*make)()) {
    static const auto started = curl_global_init(CURL_GLOBAL_DEFAULT);
    if (started != CURLE_OK) {
        throw Error(ErrorCode::Failed, "libcurl cannot start");
    }
    auto* handle = make();
    if (handle == nullptr) {
        throw Error(ErrorCode::Failed, "libcurl cannot start: out of memory or of file descriptors");
    }
    return handle;
}

inline void checkMulti(CURLMcode code) {
    if (code != CURLM_OK) {
        throw Error(ErrorCode::Failed, std::string("libcurl: ") + curl_multi_strerror(code));
    }
}

/// Takes a transfer off its multi handle, which keeps the connection if the transfer was completed.
struct Detach {
    CURLM* multi;
    void operator()(CURL* easy) const { curl_multi_remove_handle(multi, easy); }
};
using Attachment = std::unique_ptr<CURL, Detach>;

inline Attachment attach(CURLM* multi, CURL* easy) {
    checkMulti(curl_multi_add_handle(multi, easy));
    return {easy, Detach{multi}};
}

/// The transfers that one curl_multi_perform() has ended.
using Finished = std::map<CURL*, CURLcode>;

inline Finished performAll(CURLM* multi) {
    int count = 0;
    checkMulti(curl_multi_perform(multi, &count));
    Finished finished;
    while (const auto* message = curl_multi_info_read(multi, &count)) {
        finished[message->easy_handle] = message->data.result;
    }
    return finished;
}

/// Until a transfer can go on, `limit` is over, or the call is stopped.
inline void awaitActivity(CURLM* multi, Context::Duration limit, const Context& context) {
    const std::stop_callback onStop(context.stop(), [multi] { curl_multi_wakeup(multi); });
    checkMulti(curl_multi_poll(multi, nullptr, 0, static_cast<int>(std::max(limit, {}).count()), nullptr));
}

inline void append(StringList& list, const std::string& item) {
    auto* head = curl_slist_append(list.get(), item.c_str());
    if (head == nullptr) {
        throw std::bad_alloc();
    }
    if (!list) {
        list.reset(head);
    }
}

template <typename Value>
void setOption(CURL* easy, CURLoption option, Value value) {
    if (const auto code = curl_easy_setopt(easy, option, value); code != CURLE_OK) {
        throw Error(ErrorCode::Failed,
                    "libcurl refuses option " + std::to_string(option) + ": " + curl_easy_strerror(code));
    }
}

/// Zero or null where libcurl does not tell.
template <typename Value>
Value infoOf(CURL* easy, CURLINFO info) {
    Value value{};
    curl_easy_getinfo(easy, info, &value);
    return value;
}

} // namespace xcapclient::http
