#include "bus/values.hpp"

#include "glib.hpp"
#include "text/text.hpp"

#include <fmt/format.h>
#include <initializer_list>
#include <utility>

namespace modemd::values {
namespace {

/// Null values are left out.
GVariant* dictionary(std::initializer_list<std::pair<const char*, GVariant*>> entries) {
    GVariantBuilder builder;
    g_variant_builder_init(&builder, G_VARIANT_TYPE_VARDICT);
    for (const auto& [key, value] : entries) {
        if (value != nullptr) {
            g_variant_builder_add(&builder, "{sv}", key, value);
        }
    }
    return g_variant_builder_end(&builder);
}

template <typename Value>
GVariant* unlessEmpty(const Value& value) {
    return value.empty() ? nullptr : of(value);
}

GVariant* truth(bool value) {
    return g_variant_new_boolean(value ? TRUE : FALSE);
}

GVariant* ofApn(const Apn& apn) {
    return dictionary(
        {{"apn", of(apn.name)}, {"user", of(apn.user)}, {"password", of(apn.password)}, {"xcap", truth(apn.forXcap)}});
}

const char* errorName(Failure::Kind kind) {
    switch (kind) {
    case Failure::Kind::NoApplication:
        return "org.xcapd.Xcap1.Error.NoApplication";
    case Failure::Kind::NoChannel:
        return "org.xcapd.Xcap1.Error.NoChannel";
    case Failure::Kind::NoCard:
        return "org.xcapd.Xcap1.Error.NoCard";
    case Failure::Kind::Locked:
        return "org.xcapd.Xcap1.Error.Locked";
    case Failure::Kind::Refused:
        return "org.xcapd.Modem1.Error.Refused";
    case Failure::Kind::Unavailable:
        return "org.xcapd.Modem1.Error.Unavailable";
    case Failure::Kind::NeedsPause:
        return "org.xcapd.Modem1.Error.NeedsPause";
    case Failure::Kind::UseCommands:
        return "org.xcapd.Modem1.Error.UseCommands";
    case Failure::Kind::Failed:
        break;
    }
    return "org.xcapd.Modem1.Error.Failed";
}

} // namespace

GVariant* of(const std::string& text) {
    return g_variant_new_string(xcapclient::text::wellFormed(text).c_str());
}

GVariant* of(const Bytes& bytes) {
    return g_variant_new_fixed_array(G_VARIANT_TYPE_BYTE, bytes.data(), bytes.size(), 1);
}

GVariant* of(const AkaCard::Identity& identity) {
    return dictionary({{"imsi", of(identity.imsi)},
                       {"mnc-length", g_variant_new_uint32(identity.mncLength)},
                       {"iccid", unlessEmpty(identity.iccid)},
                       {"impi", unlessEmpty(identity.impi)},
                       {"number", unlessEmpty(identity.number)},
                       {"voicemail", unlessEmpty(identity.voicemail)}});
}

GVariant* of(const AkaCard::Answer& answer) {
    return dictionary({{"res", unlessEmpty(answer.res)},
                       {"ck", unlessEmpty(answer.ck)},
                       {"ik", unlessEmpty(answer.ik)},
                       {"auts", unlessEmpty(answer.auts)}});
}

GVariant* of(const Connection& connection) {
    std::vector<GVariant*> servers;
    servers.reserve(connection.dns.size());
    for (const auto& server : connection.dns) {
        servers.push_back(of(server));
    }
    return dictionary({{"apn", of(connection.apn)},
                       {"interface", of(connection.interface)},
                       {"dns", g_variant_new_array(G_VARIANT_TYPE_STRING, servers.data(), servers.size())},
                       {"exclusive", truth(connection.exclusive)}});
}

GVariant* of(const Bearers::State& state) {
    std::vector<GVariant*> profiles;
    profiles.reserve(state.profiles.size());
    for (const auto& apn : state.profiles) {
        profiles.push_back(ofApn(apn));
    }
    return dictionary({{"roaming", truth(state.roaming)},
                       {"data", state.data ? of(*state.data) : nullptr},
                       {"internet", state.internet ? ofApn(*state.internet) : nullptr},
                       {"profiles", g_variant_new_array(G_VARIANT_TYPE_VARDICT, profiles.data(), profiles.size())}});
}

GVariant* of(const Slot& slot, const std::string& path) {
    return dictionary({{"path", g_variant_new_object_path(path.c_str())},
                       {"id", of(slot.id)},
                       {"modem", of(slot.modem)},
                       {"slot", g_variant_new_uint32(slot.number)},
                       {"operator", of(slot.homeOperator)},
                       {"card", of(slot.cardToken)},
                       {"access", g_variant_new_string(slot.makeAkaCard ? "aka" : "apdu")},
                       {"description", of(slot.description)},
                       {"model", of(slot.model)}});
}

Bytes bytesAt(GDBusMethodInvocation* call, unsigned index, std::size_t least, std::size_t most) {
    const Variant value(g_variant_get_child_value(g_dbus_method_invocation_get_parameters(call), index));
    gsize size = 0;
    const auto* data = static_cast<const std::uint8_t*>(g_variant_get_fixed_array(value.get(), &size, 1));
    if (size < least || size > most) {
        const auto* method = g_dbus_method_invocation_get_method_info(call);
        throw Failure(Failure::Kind::Failed,
                      fmt::format("{} has {} bytes, and must have {}", method->in_args[index]->name, size,
                                  least == most ? std::to_string(most) : fmt::format("{} to {}", least, most)));
    }
    return {data, data + size};
}

std::string textAt(GDBusMethodInvocation* call, unsigned index) {
    const char* text = nullptr;
    g_variant_get_child(g_dbus_method_invocation_get_parameters(call), index, "&s", &text);
    return text;
}

void answer(GDBusMethodInvocation* call, const std::function<GVariant*()>& work) {
    try {
        auto* value = work();
        g_dbus_method_invocation_return_value(call, value != nullptr ? g_variant_new_tuple(&value, 1) : nullptr);
    } catch (const Failure& failure) {
        refuse(call, failure);
    } catch (const std::exception& error) {
        refuse(call, {Failure::Kind::Failed, error.what()});
    }
}

void refuse(GDBusMethodInvocation* call, const Failure& failure) {
    g_dbus_method_invocation_return_dbus_error(call, errorName(failure.kind()),
                                               xcapclient::text::wellFormed(failure.what()).c_str());
}

} // namespace modemd::values
