xcap_layer(sim SOURCES aka.cpp sim.cpp soft_sim.cpp LAYERS base text LIBRARIES OpenSSL::Crypto)
