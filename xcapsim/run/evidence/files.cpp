#include "run/evidence/files.hpp"

#include "common/error.hpp"
#include "run/evidence/html.hpp"
#include "run/evidence/junit.hpp"

#include <fmt/format.h>

#include <filesystem>

namespace xcapsim::run::evidence {
namespace {

std::string cannotWrite(const std::string& path) {
    return fmt::format("cannot write '{}': {}", path, std::generic_category().message(errno));
}

} // namespace

ReportFiles::ReportFiles(const std::string& htmlPath, const std::string& junitPath) {
    open(htmlPath, htmlPage);
    open(junitPath, junitXml);
    std::error_code notRegular;
    if (files_.size() == 2 && std::filesystem::equivalent(htmlPath, junitPath, notRegular)) {
        throw UsageError(fmt::format("--report and --junit both name '{}'", htmlPath));
    }
    // An earlier run's verdicts must not pass for this one's, should it be killed.
    for (const auto& file : files_) {
        std::filesystem::resize_file(file.path, 0, notRegular);
    }
}

void ReportFiles::open(const std::string& path, Format format) {
    if (path.empty()) {
        return;
    }
    auto* stream = std::fopen(path.c_str(), "ae");
    if (stream == nullptr) {
        throw UsageError(cannotWrite(path));
    }
    files_.push_back({path, format, {stream, std::fclose}});
}

void ReportFiles::write(const Bench& bench, std::span<const CaseResult> results) const {
    if (files_.empty()) {
        return;
    }
    const auto record = recordOf(bench, results);
    std::string failure;
    for (const auto& [path, format, stream] : files_) {
        if (std::fputs(format(record).c_str(), stream.get()) < 0 || std::fflush(stream.get()) != 0) {
            failure = cannotWrite(path);
        }
    }
    if (!failure.empty()) {
        throw std::runtime_error(failure);
    }
}

} // namespace xcapsim::run::evidence
