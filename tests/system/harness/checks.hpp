#pragma once

#include "harness/process.hpp"

#include <gtest/gtest.h>

/// Conditions for EXPECT_TRUE, which show the evidence when they fail.
namespace harness {

using testing::AssertionResult;

AssertionResult contains(const std::string& text, const std::string& part);

AssertionResult succeeded(const Outcome& outcome);

/// It exited with `code`, and its standard error holds `cause`.
AssertionResult exitedWith(const Outcome& outcome, int code, const std::string& cause = {});

/// `xcapctl --json` reported this error, such as "InvalidArgs", with the exit code that belongs to it and a message
/// that holds `cause`.
AssertionResult failedWith(const Outcome& outcome, const std::string& error, const std::string& cause = {});

/// Names a parameterised test after its parameter's `name`, and so gives CTest a name that stays the same.
struct ByName {
    template <typename Parameter>
    std::string operator()(const testing::TestParamInfo<Parameter>& info) const {
        return identifier(info.param.name);
    }
    static std::string identifier(std::string name);
};

} // namespace harness
