#include "harness/samples.hpp"

#include "harness/environment.hpp"

namespace harness {

std::vector<Sample> sparseSamples() {
    std::vector<Sample> samples{{sourceFile("tests/data/sparse.xml"), "fwd-"}};
    if (hasDataFiles()) {
        samples.push_back({dataFile("documents/operator-capture.xml"), "call-diversion-"});
    }
    return samples;
}

std::vector<Sample> variantSamples() {
    std::vector<Sample> samples{{sourceFile("tests/data/variants.xml"), "fwd-", "tel:+15555550142", 40}};
    if (hasDataFiles()) {
        samples.push_back({dataFile("documents/aosp-test-document.xml"), "call-diversion-", "tel:+1234567890", 25});
    }
    return samples;
}

} // namespace harness
