#include "run.hpp"

#include <gtest/gtest.h>
#include <rapidcheck.h>

namespace properties {

void require(bool holds, const std::string& what) {
    if (!holds) {
        throw std::runtime_error(what);
    }
}

void inspect(const std::string& result, const std::function<void()>& check) {
    try {
        check();
    } catch (const std::exception& failure) {
        throw std::runtime_error(std::string(failure.what()) + "\nafter: " + result);
    }
}

void forAllTrials(Manner manner, const std::function<void(Trial&, const Pick&)>& property) {
    ::setenv("RC_PARAMS", "seed=1 max_success=500", 0);
    constexpr std::size_t mostChoices = 400;
    const auto anyByte = rc::gen::resize(rc::kNominalSize, rc::gen::arbitrary<std::uint8_t>());
    const bool held = rc::check([&] {
        const auto choices = *rc::gen::container<std::vector<std::uint8_t>>(mostChoices, anyByte);
        // The property picks from the other end, so that its choices stay while the document shrinks.
        std::size_t front = 0;
        std::size_t back = mostChoices;
        auto trial = Trial::draw([&](std::size_t limit) { return choices[front++ % mostChoices] % limit; }, manner);
        try {
            property(trial, [&](std::size_t limit) { return choices.at(--back) % limit; });
        } catch (const std::exception& failure) {
            RC_FAIL(std::string(failure.what()) + "\n" + trial.describe());
        }
    });
    EXPECT_TRUE(held);
}

} // namespace properties
