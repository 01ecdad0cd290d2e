# A project of its own, on the installed library: cmake -B build && cmake --build build
cmake_minimum_required(VERSION 3.16)
project(forward-when-busy LANGUAGES CXX)

if(NOT TARGET xcapclient::xcapclient)
    find_package(xcapclient 0.1 REQUIRED)
endif()

add_executable(forward-when-busy forward_when_busy.cpp)
target_link_libraries(forward-when-busy PRIVATE xcapclient::xcapclient)
