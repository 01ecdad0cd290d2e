#include "bus/values.hpp"

#include "glib.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <initializer_list>
#include <map>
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

GVariant* ofApn(const Apn& apn) {
    return dictionary({{"apn", of(apn.name)},
                       {"user", of(apn.user)},
                       {"password", of(apn.password)},
                       {"xcap", g_variant_new_boolean(apn.forXcap)}});
}

template <typename Item>
GVariant* arrayOf(const GVariantType* type, const std::vector<Item>& items, GVariant* (*convert)(const Item&)) {
    std::vector<GVariant*> elements(items.size());
    std::ranges::transform(items, elements.begin(), convert);
    return g_variant_new_array(type, elements.data(), elements.size());
}

Variant argumentAt(GDBusMethodInvocation* call, unsigned index) {
    return Variant(g_variant_get_child_value(g_dbus_method_invocation_get_parameters(call), index));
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
    return dictionary({{"apn", of(connection.apn)},
                       {"interface", of(connection.interface)},
                       {"dns", arrayOf(G_VARIANT_TYPE_STRING, connection.dns, of)},
                       {"exclusive", g_variant_new_boolean(connection.exclusive)}});
}

GVariant* of(const Bearers::State& state) {
    return dictionary({{"roaming", g_variant_new_boolean(state.roaming)},
                       {"data", state.data ? of(*state.data) : nullptr},
                       {"internet", state.internet ? ofApn(*state.internet) : nullptr},
                       {"profiles", arrayOf(G_VARIANT_TYPE_VARDICT, state.profiles, ofApn)}});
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
    const auto value = argumentAt(call, index);
    gsize size = 0;
    const auto* data = static_cast<const std::uint8_t*>(g_variant_get_fixed_array(value.get(), &size, 1));
    if (size < least || size > most) {
        const auto* method = g_dbus_method_invocation_get_method_info(call);
        throw Failure(fmt::format("{} has {} bytes, and must have {}", method->in_args[index]->name, size,
                                  least == most ? std::to_string(most) : fmt::format("{} to {}", least, most)));
    }
    return {data, data + size};
}

std::string textAt(GDBusMethodInvocation* call, unsigned index) {
    return g_variant_get_string(argumentAt(call, index).get(), nullptr);
}

unsigned numberAt(GDBusMethodInvocation* call, unsigned index) {
    return g_variant_get_uint32(argumentAt(call, index).get());
}

void answer(GDBusMethodInvocation* call, const std::function<GVariant*()>& work) {
    try {
        auto* value = work();
        g_dbus_method_invocation_return_value(call, value != nullptr ? g_variant_new_tuple(&value, 1) : nullptr);
    } catch (const Failure& failure) {
        refuse(call, failure);
    } catch (const std::exception& error) {
        refuse(call, Failure(error.what()));
    }
}

void refuse(GDBusMethodInvocation* call, const Failure& failure) {
    using enum Failure::Kind;
    static const std::map<Failure::Kind, const char*> names{
        {Failed, "org.xcapd.Modem1.Error.Failed"},
        {NoApplication, "org.xcapd.Xcap1.Error.NoApplication"},
        {NoChannel, "org.xcapd.Xcap1.Error.NoChannel"},
        {NoCard, "org.xcapd.Xcap1.Error.NoCard"},
        {Locked, "org.xcapd.Xcap1.Error.Locked"},
        {Refused, "org.xcapd.Modem1.Error.Refused"},
        {Unavailable, "org.xcapd.Modem1.Error.Unavailable"},
        {NeedsPause, "org.xcapd.Modem1.Error.NeedsPause"},
        {UseCommands, "org.xcapd.Modem1.Error.UseCommands"},
    };
    g_dbus_method_invocation_return_dbus_error(call, names.at(failure.kind()),
                                               xcapclient::text::wellFormed(failure.what()).c_str());
}

} // namespace modemd::values
