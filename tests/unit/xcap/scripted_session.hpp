#pragma once

#include "auth/session.hpp"

#include <deque>
#include <stdexcept>

namespace xcapclient::xcap {

/// Answers each request with the next reply of a script. Status 0 is a reply that is lost.
struct ScriptedSession final : auth::Session {
    struct Turn {
        http::Method method;
        http::Response response;
    };

    http::Response send(const http::Request& request, const Context& context) override {
        context.throwIfCancelled();
        seen.push_back(request);
        if (script.empty() || script.front().method != request.method) {
            throw std::logic_error("request " + std::to_string(seen.size()) + " is not in the script: " +
                                   std::string(name(request.method)) + ' ' + request.url.target);
        }
        auto response = std::move(script.front().response);
        script.pop_front();
        if (response.status == 0) {
            throw http::NoReply(ErrorCode::Unreachable, "the connection was lost");
        }
        return response;
    }

    /// Of the request with that index; empty where it has none.
    [[nodiscard]] std::string header(std::size_t index, std::string_view field) const {
        return std::string(http::Response{0, seen.at(index).headers}.header(field).value_or(""));
    }

    std::deque<Turn> script;
    std::vector<http::Request> seen;
};

} // namespace xcapclient::xcap
