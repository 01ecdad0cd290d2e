# One binary, with a folder for each layer of the library.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
get_property(layers GLOBAL PROPERTY XCAP_LAYERS)
add_compile_definitions(XCAPD_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

add_executable(unit_tests ${sources})
target_include_directories(unit_tests PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(unit_tests PRIVATE ${layers} fmt::fmt GTest::gmock GTest::gtest_main)
gtest_discover_tests(unit_tests DISCOVERY_MODE PRE_TEST PROPERTIES LABELS unit)

# unit_tests_LAYER builds one folder alone, for a quick turn.
foreach(layer IN LISTS layers)
    string(REPLACE xcap_ "" folder ${layer})
    file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
    if(sources AND NOT CMAKE_UNITY_BUILD)
        add_executable(unit_tests_${folder} EXCLUDE_FROM_ALL ${sources})
        target_include_directories(unit_tests_${folder} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
        target_link_libraries(unit_tests_${folder} PRIVATE ${layer} fmt::fmt GTest::gmock GTest::gtest_main)
    endif()
endforeach()
