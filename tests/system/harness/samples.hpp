#pragma once

#include <string>
#include <vector>

/// Documents as real servers hold them: ours in tests/data, and third parties' where $XCAPD_TEST_DATA names them.
namespace harness {

struct Sample {
    std::string file;
    std::string idPrefix; ///< what the ids of its forwarding rules start with
    std::string target;   ///< of its forwarding rules, if they have one
    int timer = 0;
};

/// With few services, and forwarding rules that have no actions. The third party's was captured from an operator.
std::vector<Sample> sparseSamples();

/// With audio and video rules, and capabilities. The third party's is from the tests of Android's IMS stack.
std::vector<Sample> variantSamples();

} // namespace harness
