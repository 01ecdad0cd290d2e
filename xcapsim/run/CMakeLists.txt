# The test system: takes a UE through the conformance cases, and reports.
add_library(xcapsim_run STATIC command.cpp program.cpp report.cpp runner.cpp traffic.cpp waiting.cpp)
target_link_libraries(xcapsim_run PUBLIC xcapsim_conformance xcapsim_net PRIVATE Threads::Threads)
