# What the simulated network and the simulated card have in common.
find_library(UNISTRING_LIBRARY unistring REQUIRED)
add_library(xcapsim_common STATIC
    aka.cpp bytes.cpp control.cpp crypto.cpp endpoint.cpp file.cpp listener.cpp output.cpp stop_signal.cpp
    subscriber.cpp subscriber_file.cpp switches.cpp)
target_include_directories(xcapsim_common PUBLIC ${PROJECT_SOURCE_DIR}/xcapsim)
target_link_libraries(xcapsim_common PUBLIC fmt::fmt nlohmann_json::nlohmann_json
    PRIVATE OpenSSL::Crypto Threads::Threads ${UNISTRING_LIBRARY})
