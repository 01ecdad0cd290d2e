#pragma once

#include <curl/curl.h>
#include <map>
#include <memory>
#include <string>
#include <xcapclient/error.hpp>

/// Owners for libcurl's handles.
namespace xcapclient::http {

struct ListRelease {
    void operator()(curl_slist* list) const { curl_slist_free_all(list); }
};
// CURL and CURLM are both void, so each needs a deleter of its own.
struct EasyRelease {
    void operator()(CURL* easy) const { curl_easy_cleanup(easy); }
};
struct MultiRelease {
    void operator()(CURLM* multi) const { curl_multi_cleanup(multi); }
};

using EasyHandle = std::unique_ptr<CURL, EasyRelease>;
using MultiHandle = std::unique_ptr<CURLM, MultiRelease>;
using StringList = std::unique_ptr<curl_slist, ListRelease>;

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

} // namespace xcapclient::http
