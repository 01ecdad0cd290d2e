xcap_layer(os SOURCES os.cpp)
