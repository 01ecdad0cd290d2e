#pragma once

#include <expat.h>

namespace xcapclient::xml {

/// Expat's XML_UnknownEncodingHandler: describes the encoding `name` to it, if iconv knows that encoding.
int describeEncoding(void* unused, const char* name, XML_Encoding* description);

} // namespace xcapclient::xml
