#pragma once

#include "net/network.hpp"

#include <gtest/gtest.h>

namespace xcapsim {

inline const std::string simservsOpen = R"(<simservs xmlns="http://uri.etsi.org/ngn/params/xml/simservs/xcap">)";
inline const std::string bindCp = "?xmlns(cp=urn:ietf:params:xml:ns:common-policy)";
inline const std::string diversionRules = "simservs/communication-diversion/cp:ruleset/";

class XcapServerTest : public testing::Test {
protected:
    /// The selector is given unescaped, and the empty one is the document.
    Response send(const std::string& method, const std::string& selector, const std::string& body = "",
                  const std::vector<Header>& headers = {}) {
        Request request{.method = method, .target = "/root/simservs.ngn.etsi.org/users/tel:+1555/simservs.xml"};
        request.target += selector.empty() ? "" : "/~~/";
        for (const char c : selector) {
            request.target += c == '[' ? "%5B" : c == ']' ? "%5D" : c == '"' ? "%22" : std::string(1, c);
        }
        request.body = body;
        request.headers.add("Host", "xcap.test");
        for (const auto& [name, value] : headers) {
            request.headers.add(name, value);
        }
        if (!request.headers.find("Content-Type")) {
            const auto* nodeType =
                selector.find("/@") != std::string::npos ? "application/xcap-att+xml" : "application/xcap-el+xml";
            request.headers.add("Content-Type", selector.empty() ? "application/vnd.etsi.simservs+xml" : nodeType);
        }
        return network.handle(Server::Xcap, request);
    }

    int statusOfTarget(const std::string& target) {
        Request request{.method = "GET", .target = target};
        request.headers.add("Host", "xcap.test");
        return network.handle(Server::Xcap, request).status;
    }

    /// The error condition of a refused request, which must have left document and ETag alone.
    std::string refusal(const std::string& method, const std::string& selector, const std::string& body = "") {
        const auto before = send("GET", "");
        const auto response = send(method, selector, body);
        EXPECT_EQ(network.document(), before.body);
        EXPECT_EQ(etag(), before.headers.find("ETag"));
        if (response.status != 409) {
            return std::to_string(response.status);
        }
        EXPECT_EQ(response.headers.find("Content-Type"), "application/xcap-error+xml");
        const xml::Document error(response.body);
        EXPECT_TRUE(xml::is(error.root(), "urn:ietf:params:xml:ns:xcap-error", "xcap-error"));
        return xml::nameOf(xml::children(error.root()).at(0)).local;
    }

    std::string etag() { return send("GET", "").headers.find("ETag").value_or(""); }

    Network network{{.root = "root/", .xui = "tel:+1555", .auth = AuthMode::None}};
};

} // namespace xcapsim
