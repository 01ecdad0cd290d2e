#pragma once

#include "glib.hpp"
#include "own_network.hpp"
#include "slot.hpp"

#include <algorithm>
#include <functional>
#include <map>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

namespace modemd {

/// A modem manager on a private system bus, which answers from a table.
class MockManager : public OwnNetwork {
protected:
    void SetUp() override {
        OwnNetwork::SetUp();
        if (!IsSkipped()) {
            g_test_dbus_up(daemon_.get());
            setenv("DBUS_SYSTEM_BUS_ADDRESS", g_test_dbus_get_bus_address(daemon_.get()), 1);
            bus.reset(g_bus_get_sync(G_BUS_TYPE_SYSTEM, nullptr, nullptr));
            g_dbus_connection_set_exit_on_close(bus.get(), FALSE);
        }
    }

    void TearDown() override {
        if (!IsSkipped()) {
            stop();
            while (g_main_context_iteration(nullptr, FALSE) != FALSE) {
            }
            bus.reset();
            g_test_dbus_down(daemon_.get());
            const std::lock_guard lock(mutex_); // GDBus's thread used these last
            calls_.clear();
            replies_.clear();
            interceptor_ = nullptr;
        }
        OwnNetwork::TearDown();
    }

    void start(const char* name) {
        const auto flags =
            G_DBUS_CONNECTION_FLAGS_AUTHENTICATION_CLIENT | G_DBUS_CONNECTION_FLAGS_MESSAGE_BUS_CONNECTION;
        manager.reset(g_dbus_connection_new_for_address_sync(g_test_dbus_get_bus_address(daemon_.get()),
                                                             static_cast<GDBusConnectionFlags>(flags), nullptr, nullptr,
                                                             nullptr));
        g_dbus_connection_add_filter(manager.get(), filter, this, nullptr);
        const Variant reply(g_dbus_connection_call_sync(
            manager.get(), "org.freedesktop.DBus", "/org/freedesktop/DBus", "org.freedesktop.DBus", "RequestName",
            g_variant_new("(su)", name, 3U), nullptr, G_DBUS_CALL_FLAGS_NONE, -1, nullptr, nullptr));
    }

    void stop() {
        if (manager) {
            g_dbus_connection_close_sync(std::exchange(manager, nullptr).get(), nullptr, nullptr);
        }
    }

    /// Answers the calls that begin so, written "PATH METHOD (ARGUMENTS)"; the longest match counts. A reply is in
    /// GVariant's text format, or the name of an error. They are given in turn, and the last one stays.
    void on(const std::string& call, std::vector<std::string> replies) {
        const std::lock_guard lock(mutex_);
        replies_[call] = std::move(replies);
    }

    /// Has `reply` asked first, on the bus's thread, for each call. Where it gives nothing, the table answers.
    void intercept(std::function<std::string(const std::string& call)> reply) {
        const std::lock_guard lock(mutex_);
        interceptor_ = std::move(reply);
    }

    /// How many calls have held that text.
    std::ptrdiff_t calls(const std::string& part) {
        const std::lock_guard lock(mutex_);
        return std::ranges::count_if(calls_, [&](const auto& call) { return call.find(part) != std::string::npos; });
    }

    static void expectFailure(const std::function<void()>& action, Failure::Kind kind, const std::string& part) {
        try {
            action();
            ADD_FAILURE() << "no failure with: " << part;
        } catch (const Failure& failure) {
            EXPECT_EQ(failure.kind(), kind) << failure.what();
            EXPECT_NE(std::string(failure.what()).find(part), std::string::npos) << failure.what();
        }
    }

    Object<GDBusConnection> bus;
    Object<GDBusConnection> manager;

private:
    std::string replyTo(const std::string& call) {
        const std::lock_guard lock(mutex_);
        calls_.push_back(call);
        if (auto reply = interceptor_ ? interceptor_(call) : ""; !reply.empty()) {
            return reply;
        }
        for (auto each = replies_.rbegin(); each != replies_.rend(); ++each) {
            if (auto& replies = each->second; call.starts_with(each->first)) {
                auto reply = replies.front();
                replies.erase(replies.begin(), replies.begin() + (replies.size() > 1 ? 1 : 0));
                return reply;
            }
        }
        return "org.freedesktop.DBus.Error.UnknownMethod";
    }

    static GDBusMessage* filter(GDBusConnection* connection, GDBusMessage* message, gboolean incoming, gpointer self) {
        if (incoming == FALSE || g_dbus_message_get_message_type(message) != G_DBUS_MESSAGE_TYPE_METHOD_CALL) {
            return message;
        }
        const Object<GDBusMessage> call(message);
        auto* body = g_dbus_message_get_body(message);
        const Owned<char, g_free> arguments(body != nullptr ? g_variant_print(body, FALSE) : g_strdup("()"));
        const auto text =
            static_cast<MockManager*>(self)->replyTo(std::string(g_dbus_message_get_path(message)) + " " +
                                                     g_dbus_message_get_member(message) + " " + arguments.get());
        const bool succeeds = text.starts_with('(');
        const Object<GDBusMessage> reply(succeeds
                                             ? g_dbus_message_new_method_reply(message)
                                             : g_dbus_message_new_method_error_literal(message, text.c_str(), "no"));
        if (succeeds) {
            g_dbus_message_set_body(reply.get(), g_variant_new_parsed(text.c_str()));
        }
        g_dbus_connection_send_message(connection, reply.get(), G_DBUS_SEND_MESSAGE_FLAGS_NONE, nullptr, nullptr);
        return nullptr;
    }

    Object<GTestDBus> daemon_{g_test_dbus_new(G_TEST_DBUS_NONE)};
    std::mutex mutex_;
    std::map<std::string, std::vector<std::string>> replies_;
    std::function<std::string(const std::string&)> interceptor_;
    std::vector<std::string> calls_;
};

} // namespace modemd
