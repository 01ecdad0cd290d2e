#include "targets.hpp"

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <gtest/gtest.h>

namespace xcapclient::fuzz {

class Corpus : public testing::TestWithParam<std::size_t> {};

TEST_P(Corpus, KeepsThePromisesWholeAndCutShort) {
    const auto& target = targets()[GetParam()];
    unsigned understood = 0;
    for (const auto& entry : std::filesystem::directory_iterator(std::filesystem::path(XCAPD_CORPUS) / target.name)) {
        std::ifstream file(entry.path(), std::ios::binary);
        const std::string input(std::istreambuf_iterator<char>(file), {});
        EXPECT_NO_THROW(understood += target.run(input) ? 1U : 0U) << entry.path();
        for (std::size_t size = 0; size < input.size(); size += 1 + input.size() / 50) {
            EXPECT_NO_THROW(target.run(input.substr(0, size))) << entry.path() << ", " << size << " bytes";
        }
    }
    EXPECT_GE(understood, 3U) << "the corpus no longer reaches the parser's main path";
}

INSTANTIATE_TEST_SUITE_P(Fuzz, Corpus, testing::Range(std::size_t{0}, targets().size()), [](const auto& each) {
    std::string name(targets()[each.param].name);
    std::ranges::replace(name, '-', '_');
    return name;
});

} // namespace xcapclient::fuzz
