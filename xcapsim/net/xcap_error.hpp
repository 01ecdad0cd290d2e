#pragma once

#include "net/http_message.hpp"

namespace xcapsim {

/// The error conditions of RFC 4825 11.
enum class Conflict {
    NotWellFormed,
    NotXmlFrag,
    NoParent,
    SchemaValidationError,
    NotXmlAttValue,
    CannotInsert,
    CannotDelete,
    UniquenessFailure,
    ConstraintFailure,
    NotUtf8,
    Extension,
};

/// A 409 with its xcap-error document. An empty phrase is left out. `content` is XML that goes inside the condition's
/// element.
HttpError conflict(Conflict condition, std::string_view phrase, std::string_view content = "");

} // namespace xcapsim
