#pragma once

#include "run/evidence/record.hpp"

#include <cstdio>
#include <memory>

namespace xcapsim::run::evidence {

/// The files of --report and --junit. They are opened before the first case, so that a wrong path does not cost a run.
class ReportFiles {
public:
    /// An empty path asks for no file. Throws UsageError, and then has emptied neither.
    ReportFiles(const std::string& htmlPath, const std::string& junitPath);

    /// Throws std::runtime_error, after it has tried both.
    void write(const Bench& bench, std::span<const CaseResult> results) const;

private:
    using Format = std::string (*)(const Record&);
    struct File {
        std::string path;
        Format format;
        std::unique_ptr<std::FILE, int (*)(std::FILE*)> stream;
    };

    void open(const std::string& path, Format format);

    std::vector<File> files_;
};

} // namespace xcapsim::run::evidence
