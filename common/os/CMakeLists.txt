xcap_layer(os COMMON SOURCES os.cpp serial.cpp)
