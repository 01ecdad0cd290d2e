# The conformance cases as data, and the verdicts on the stored document. Pure.
add_library(xcapsim_conformance STATIC cases.cpp judge.cpp judge_rule.cpp)
target_link_libraries(xcapsim_conformance PUBLIC xcapsim_net)
