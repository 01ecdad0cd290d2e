include(${PROJECT_SOURCE_DIR}/cmake/Layer.cmake)

foreach(layer text base xml http digest sim gba auth xcap simservs client)
    add_subdirectory(src/${layer})
endforeach()

get_property(layers GLOBAL PROPERTY XCAP_LAYERS)
add_library(xcapclient SHARED)
foreach(layer IN LISTS layers)
    target_sources(xcapclient PRIVATE $<TARGET_OBJECTS:${layer}>)
endforeach()
target_link_libraries(xcapclient PRIVATE ${layers})
target_include_directories(xcapclient PUBLIC
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(xcapclient PUBLIC cxx_std_20)
set_target_properties(xcapclient PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)

install(TARGETS xcapclient)
install(DIRECTORY include/xcapclient TYPE INCLUDE)
