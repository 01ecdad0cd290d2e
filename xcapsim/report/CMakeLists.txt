add_library(xcapsim_report STATIC reader.cpp)
target_link_libraries(xcapsim_report PUBLIC xcapsim_common)
