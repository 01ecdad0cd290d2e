include("${CMAKE_CURRENT_LIST_DIR}/xcapclient-targets.cmake")
