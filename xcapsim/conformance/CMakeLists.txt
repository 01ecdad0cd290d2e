# The conformance cases as data, and the verdicts on each message and on the stored document. Pure.
add_library(xcapsim_conformance STATIC address.cpp cases.cpp judge.cpp judge_rule.cpp message_check.cpp
    message_check_ua.cpp message_check_ub.cpp side_effects.cpp stored_write.cpp)
target_link_libraries(xcapsim_conformance PUBLIC xcapsim_net)
