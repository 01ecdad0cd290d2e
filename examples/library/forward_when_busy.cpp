// Forwards calls when busy, with the library alone: no daemon and no D-Bus.
//
//     c++ -std=c++20 forward_when_busy.cpp -o forward-when-busy $(pkg-config --cflags --libs xcapclient)
//     ./forward-when-busy +15555550100 sim=at:/dev/ttyUSB2
#include <cstdio>
#include <xcapclient/client.hpp>

int main(int argc, char** argv) try {
    if (argc < 3) {
        std::fputs("usage: forward-when-busy NUMBER KEY=VALUE...   (the keys of a line in xcapd.conf)\n", stderr);
        return 2;
    }
    xcapclient::Settings settings;
    for (int index = 2; index < argc; ++index) {
        const std::string_view setting = argv[index];
        const auto equals = setting.find('=');
        settings.set(setting.substr(0, equals), equals == std::string_view::npos ? "" : setting.substr(equals + 1));
    }

    xcapclient::Client client(settings);
    xcapclient::Options options;
    options.target = argv[1];
    // This returns only once the change has been read back from the server.
    const auto status = client.activate("cfb", options);
    std::puts(status.changed == true ? "Calls are now forwarded when you are busy." : "That was so already.");
    return 0;
} catch (const xcapclient::Error& error) {
    std::fprintf(stderr, "%s: %s\n", std::string(name(error.code())).c_str(), error.what());
    return 1;
}
