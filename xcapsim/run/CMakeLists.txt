# The test system: takes a UE through the conformance cases, and reports.
find_package(ZLIB REQUIRED)
pkg_check_modules(MICROHTTPD REQUIRED IMPORTED_TARGET libmicrohttpd)
find_path(DTL_INCLUDE_DIR dtl/dtl.hpp REQUIRED)

add_library(xcapsim_run STATIC command.cpp program.cpp report.cpp runner.cpp traffic.cpp waiting.cpp)
target_sources(xcapsim_run PRIVATE
    evidence/diagram.cpp evidence/document_change.cpp evidence/files.cpp evidence/html.cpp evidence/junit.cpp
    evidence/markup.cpp evidence/masking.cpp evidence/message_text.cpp evidence/record.cpp)
target_compile_definitions(xcapsim_run PRIVATE XCAPSIM_VERSION="${PROJECT_VERSION}")
target_include_directories(xcapsim_run SYSTEM PRIVATE ${DTL_INCLUDE_DIR})
target_link_libraries(xcapsim_run PUBLIC xcapsim_conformance xcapsim_net
    PRIVATE PkgConfig::MICROHTTPD Threads::Threads ZLIB::ZLIB)
