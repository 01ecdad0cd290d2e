#pragma once

#include "conformance/judge.hpp"

namespace xcapsim::conformance {

/// The documents around one write that the server accepted. One that does not exist is empty.
struct StoredWrite {
    std::string before;
    std::string after;
    std::optional<std::size_t> message; ///< as in a Finding
};

/// What a step's writes are judged against.
struct StepDocuments {
    std::string_view start; ///< of the case
    std::string_view end;   ///< of the step, which judge() speaks of; empty if deleted
};

/// The texts look only at the document after a step, but calls follow each version that is stored. So this warns of a
/// write that puts in force what nobody asked for, or that loses a setting of the starting document.
/// A change that is merely unfinished gets no warning.
std::vector<Finding> judgeWrites(const Case& testCase, Phase phase, std::span<const StoredWrite> writes,
                                 const StepDocuments& documents, std::string_view target);

} // namespace xcapsim::conformance
